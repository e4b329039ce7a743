// JPEG. A picture to mark is the file's own quantised blocks, so nothing is compressed a second time.
#include "image/codec.h"
#include "image/jpeg_segments.h"
#include <setjmp.h>
#include <stdio.h>
#include <string.h>

#include <jpeglib.h>

#include <jerror.h>

#define MOST_SCANS 500 // each costs a pass over the picture, however few its bytes
#define INK_GAIN 0.7   // black adds to the other inks
#define READ_AHEAD 16  // bytes past the last block, which libjpeg may have taken already

typedef struct {
  struct jpeg_decompress_struct source;
  struct jpeg_compress_struct target;
  struct jpeg_error_mgr errors;
  struct jpeg_progress_mgr progress;
  struct jpeg_destination_mgr destination;
  jmp_buf escape;
  rmk_status status;
  jvirt_barray_ptr *blocks;
  bool negated[MOST_PLANES];
  picture *image;
  bool ran_out; // of bytes; libjpeg goes on as if it had met the end marker
  size_t end;   // of the picture in the file, once that is known
  bytes *output;
} jpeg_state;

static void escape(j_common_ptr common, rmk_status status) {
  jpeg_state *state = common->client_data;
  state->status = status;
  longjmp(state->escape, 1);
}

static void fail(j_common_ptr common) {
  const jpeg_state *state = common->client_data;
  char text[JMSG_LENGTH_MAX];
  int code = common->err->msg_code;
  common->err->format_message(common, text);
  if (code == JERR_OUT_OF_MEMORY)
    escape(common, FAIL(RMK_ERROR_MEMORY, "out of memory for the JPEG"));
  if (code == JERR_BAD_PRECISION || code == JERR_SOF_UNSUPPORTED)
    escape(common, FAIL(SKIPPED, "only 8-bit lossy JPEG is supported: %s", text));
  escape(common, state->ran_out ? FAIL(RMK_ERROR_FORMAT, "the JPEG is cut off")
                                : FAIL(RMK_ERROR_FORMAT, "the JPEG is damaged: %s", text));
}

// libjpeg merely warns when it makes up pixels. Its arithmetic decoder does not even warn.
static void warn(j_common_ptr common, int level) {
  jpeg_state *state = common->client_data;
  int code = common->err->msg_code;
  if (level >= 0 || code == JWRN_EXTRANEOUS_DATA || code == JWRN_JFIF_MAJOR || code == JWRN_ADOBE_XFORM ||
      code == JWRN_NOT_SEQUENTIAL)
    return;
  state->ran_out = state->ran_out || code == JWRN_JPEG_EOF;
  if (code != JWRN_JPEG_EOF || state->source.arith_code)
    fail(common);
}

static bool has_every_coefficient(j_decompress_ptr source) {
  for (int i = 0; i < source->num_components; i++)
    for (int k = 0; k < DCTSIZE2; k++)
      if (!source->comp_info[i].quant_table || (source->progressive_mode && source->coef_bits[i][k]))
        return false;
  return source->input_iMCU_row == source->total_iMCU_rows;
}

// Some phones write their own data after the last block, with no end marker before it.
static void supply_missing_end(jpeg_state *state) {
  j_decompress_ptr source = &state->source;
  const bytes *file = state->image->file;
  size_t at = state->ran_out ? file->size : file->size - source->src->bytes_in_buffer;
  if (!state->ran_out && jpeg_ends_soon(file, source->unread_marker ? at - 2 : at))
    return;
  if (jpeg_is_zeros_around(file, at))
    escape((j_common_ptr)source, FAIL(RMK_ERROR_FORMAT, "the JPEG is cut off: its end is all zeros"));
  state->end = state->ran_out ? file->size : at - READ_AHEAD;
  source->unread_marker = JPEG_EOI;
  picture_note(state->image, "it had no end marker");
}

static void watch_scans(j_common_ptr common) {
  jpeg_state *state = common->client_data;
  if (state->source.input_scan_number > MOST_SCANS)
    escape(common, FAIL(RMK_ERROR_FORMAT, "the JPEG has more than %d scans", MOST_SCANS));
  if (!state->end && !jpeg_input_complete(&state->source) && has_every_coefficient(&state->source))
    supply_missing_end(state);
}

static rmk_status check_whole(const jpeg_state *state) {
  return state->ran_out && !state->end && jpeg_has_multiple_scans((j_decompress_ptr)&state->source)
             ? FAIL(RMK_ERROR_FORMAT, "the JPEG is cut off")
             : RMK_OK;
}

static rmk_status guard(rmk_status (*work)(picture *, jpeg_state *), picture *image) {
  if (setjmp(((jpeg_state *)image->state)->escape))
    return ((jpeg_state *)image->state)->status;
  return work(image, image->state);
}

static rmk_status read_pixels(picture *image, jpeg_state *state) {
  j_decompress_ptr source = &state->source;
  const picture_request *request = &image->request;
  bool inks = source->out_color_space == JCS_CMYK;
  if (request->purpose == PICTURE_TO_SEARCH && !inks)
    source->out_color_space = JCS_GRAYSCALE;
  size_t pixels = (size_t)source->image_width * source->image_height;
  while (request->enough_pixels && image->reduction < 8 && (pixels /= 4) >= request->enough_pixels &&
         MIN(source->image_width, source->image_height) / image->reduction >= 4 * RMK_MIN_IMAGE_SIDE)
    image->reduction *= 2;
  source->scale_denom = image->reduction;
  jpeg_start_decompress(source);
  RMK_TRY(picture_allocate(image, source->output_width, source->output_height,
                           inks ? RMK_CMYK : (rmk_layout)source->output_components, 8));
  while (source->output_scanline < source->output_height) {
    JSAMPROW row = (JSAMPROW)image->pixels + source->output_scanline * image->planes[0].stride;
    jpeg_read_scanlines(source, &row, 1);
    for (size_t i = 0; inks && source->saw_Adobe_marker && i < image->planes[0].stride; i++)
      row[i] = (JSAMPLE)~row[i]; // Adobe stores no ink as 255
  }
  return check_whole(state);
}

static void negate_planes(const picture *image, const jpeg_state *state) {
  for (size_t i = 0; i < image->plane_count; i++) {
    const rmk_image *plane = &image->planes[i];
    JCOEF *values = plane->pixels;
    for (size_t k = 0; state->negated[i] && k < divide_up(plane->height, 8) * plane->stride / sizeof *values;
         k++)
      values[k] = (JCOEF)-values[k];
  }
}

static rmk_status add_plane(picture *image, jpeg_state *state, int component) {
  j_common_ptr common = (j_common_ptr)&state->source;
  const jpeg_component_info *info = &state->source.comp_info[component];
  if (!info->quant_table)
    return FAIL(RMK_ERROR_FORMAT, "the JPEG has no scan of one of its colours");
  for (int i = 0; i < DCTSIZE2; i++)
    if (!info->quant_table->quantval[i])
      return FAIL(RMK_ERROR_FORMAT, "the JPEG is damaged: one of its quantisers is 0");
  size_t stride = round_up(info->width_in_blocks, (size_t)info->h_samp_factor);
  JBLOCKROW first = *common->mem->access_virt_barray(common, state->blocks[component], 0, 1, TRUE);
  JBLOCKROW last =
      *common->mem->access_virt_barray(common, state->blocks[component], info->height_in_blocks - 1, 1, TRUE);
  if (last != first + stride * (info->height_in_blocks - 1))
    return FAIL(RMK_ERROR_RANGE, "the JPEG is too large for libjpeg to hold in one piece");
  J_COLOR_SPACE space = state->source.jpeg_color_space;
  bool is_luma_of_inks = space == JCS_YCCK && component == 0;
  state->negated[image->plane_count] =
      state->source.num_components == 4 && is_luma_of_inks == !!state->source.saw_Adobe_marker;
  image->planes[image->plane_count++] = (rmk_image){
      first, info->downsampled_width,    info->downsampled_height, stride * sizeof(JBLOCK), RMK_JPEG_BLOCKS,
      8,     info->quant_table->quantval};
  return RMK_OK;
}

// Every component that bears on brightness is a plane, unless it is coarser than the first.
static rmk_status read_blocks(picture *image, jpeg_state *state) {
  j_decompress_ptr source = &state->source;
  state->blocks = jpeg_read_coefficients(source);
  RMK_TRY(check_whole(state));
  state->end =
      state->end ? state->end : image->file->size - (state->ran_out ? 0 : source->src->bytes_in_buffer);
  bool has_chroma = source->jpeg_color_space == JCS_YCbCr || source->jpeg_color_space == JCS_YCCK;
  const jpeg_component_info *info = source->comp_info;
  image->plane_count = 0;
  for (int i = 0; i < source->num_components; i++)
    if (!(has_chroma && (i == 1 || i == 2)) && info[i].h_samp_factor == info->h_samp_factor &&
        info[i].v_samp_factor == info->v_samp_factor)
      RMK_TRY(add_plane(image, state, i));
  negate_planes(image, state);
  image->gain = source->num_components == 4 ? INK_GAIN : 1;
  return RMK_OK;
}

static rmk_status read_file(picture *image, jpeg_state *state) {
  j_decompress_ptr source = &state->source;
  jpeg_create_decompress(source);
  source->progress = &state->progress;
  jpeg_mem_src(source, image->file->data, image->file->size);
  for (int marker = 0; picture_is_to_mark(image) && marker <= 16; marker++)
    jpeg_save_markers(source, marker < 16 ? JPEG_APP0 + marker : JPEG_COM, UINT16_MAX);
  jpeg_read_header(source, TRUE);
  if (source->jpeg_color_space == JCS_UNKNOWN)
    return FAIL(SKIPPED, "a JPEG of %d components is not supported", source->num_components);
  if (picture_is_to_mark(image) && jpeg_has_other_views(image->file))
    return FAIL(SKIPPED, "a multi-picture JPEG (MPO) has several views, and only one would be marked");
  image->orientation = jpeg_orientation(image->file);
  RMK_TRY(picture_admit(image, source->image_width, source->image_height));
  return picture_is_to_mark(image) ? read_blocks(image, state) : read_pixels(image, state);
}

static rmk_status decode(picture *image) {
  jpeg_state *state;
  RMK_TRY(ALLOCATE(state, 1));
  image->state = state;
  state->image = image;
  state->source.err = state->target.err = jpeg_std_error(&state->errors);
  state->source.client_data = state->target.client_data = state;
  state->errors.error_exit = fail;
  state->errors.emit_message = warn;
  state->progress.progress_monitor = watch_scans;
  return guard(read_file, image);
}

static void make_room(j_compress_ptr target) {
  bytes *output = ((jpeg_state *)target->client_data)->output;
  if (RESERVE(output->data, output->capacity, output->size + 4096) != RMK_OK)
    escape((j_common_ptr)target, RMK_ERROR_MEMORY);
  target->dest->next_output_byte = output->data + output->size;
  target->dest->free_in_buffer = output->capacity - output->size;
  output->size = output->capacity;
}

static boolean make_more_room(j_compress_ptr target) {
  make_room(target);
  return TRUE;
}

static void trim_room(j_compress_ptr target) {
  ((jpeg_state *)target->client_data)->output->size -= target->dest->free_in_buffer;
}

static rmk_status write_file(picture *image, jpeg_state *state) {
  j_decompress_ptr source = &state->source;
  j_compress_ptr target = &state->target;
  negate_planes(image, state);
  jpeg_create_compress(target);
  state->destination = (struct jpeg_destination_mgr){NULL, 0, make_room, make_more_room, trim_room};
  target->dest = &state->destination;
  jpeg_copy_critical_parameters(source, target);
  target->write_JFIF_header = target->write_Adobe_marker = FALSE; // the original's are copied
  target->restart_interval = source->restart_interval;
  target->arith_code = source->arith_code;
  // Fitting Huffman tables takes a second pass, which is worth it where the original had them fitted.
  const JHUFF_TBL *theirs = source->ac_huff_tbl_ptrs[0];
  target->optimize_coding = !source->arith_code && theirs &&
                            memcmp(theirs->bits, target->ac_huff_tbl_ptrs[0]->bits, sizeof theirs->bits) != 0;
  if (source->progressive_mode)
    jpeg_simple_progression(target);
  jpeg_write_coefficients(target, state->blocks);
  for (jpeg_saved_marker_ptr saved = source->marker_list; saved; saved = saved->next)
    jpeg_write_marker(target, saved->marker, saved->data, saved->data_length);
  jpeg_finish_compress(target);
  return jpeg_append_trailer(image->file, state->end, state->output);
}

static rmk_status encode(picture *image, bytes *file) {
  ((jpeg_state *)image->state)->output = file;
  RMK_TRY(RESERVE(file->data, file->capacity, image->file->size / 4 * 5));
  return guard(write_file, image);
}

static void release(picture *image) {
  jpeg_state *state = image->state;
  jpeg_destroy_compress(&state->target);
  jpeg_destroy_decompress(&state->source);
}

const codec codec_jpeg = {"JPEG", {"jpg", "jpeg"}, {SIGNATURE(0, "\xff\xd8\xff")}, decode, encode, release};
