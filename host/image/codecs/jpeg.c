// JPEG. A picture to mark is the file's own quantised blocks, so nothing is compressed a second time.
#include "image/codecs/codec.h"
#include "image/codecs/exif.h"
#include "image/codecs/jpeg_segments.h"
#include "image/previews/stripping.h"
#include <setjmp.h>
#include <stdio.h>
#include <string.h>

#include <jpeglib.h>

#include <jerror.h>

#define MAX_SCANS 500 // each costs a pass over the picture, however few its bytes
#define INK_GAIN 0.7  // black adds to the other inks, so a change in all four shows more than in one
#define READ_AHEAD 16 // bytes past the last block, which libjpeg may have taken already
#define MAX_SEGMENT_CONTENT 65533                 // bytes: a length has 16 bits, and counts its own 2 bytes
#define MAX_REDUCTION 8                           // libjpeg can decode a block to one pixel, and no fewer
#define MIN_REDUCED_SIDE (2 * RMK_MIN_IMAGE_SIDE) // a margin over the least that holds a mark
#define APP_MARKER_COUNT 16                       // APP0 to APP15
#define MIN_OUTPUT_ROOM 4096                      // bytes that libjpeg is given to write into at a time

// With their terminators.
static const char exif_identifier[] = EXIF_IDENTIFIER, xmp_identifier[] = XMP_IDENTIFIER;

typedef struct {
  struct jpeg_decompress_struct source;
  struct jpeg_compress_struct target;
  struct jpeg_error_mgr errors;
  struct jpeg_progress_mgr progress;
  struct jpeg_destination_mgr destination;
  jmp_buf escape;    // to guard()
  rmk_status status; // for guard() to return
  jvirt_barray_ptr *blocks;
  bool negated[MAX_PLANES]; // the file stores the plane with higher as darker
  picture *image;
  bytes input;        // the part of the file that is read
  size_t intact_size; // how much of that was read without an error
  bool ran_out;       // of bytes; libjpeg goes on as if it had met the end marker
  size_t end;         // of the picture in the file; 0 until that is known
  bytes *output;
} jpeg_state;

static void escape(j_common_ptr common, rmk_status status) {
  jpeg_state *state = common->client_data;
  state->status = status;
  longjmp(state->escape, 1);
}

static rmk_status explain(j_common_ptr common) {
  const jpeg_state *state = common->client_data;
  char text[JMSG_LENGTH_MAX];
  int code = common->err->msg_code;
  common->err->format_message(common, text);
  if (code == JERR_OUT_OF_MEMORY)
    return FAIL(RMK_ERROR_MEMORY, "out of memory for the JPEG");
  if (code == JERR_BAD_PRECISION || code == JERR_SOF_UNSUPPORTED)
    return FAIL(SKIPPED, "only 8-bit lossy JPEG is supported: %s", text);
  return state->ran_out ? FAIL(RMK_ERROR_FORMAT, "the JPEG is cut off")
                        : FAIL(RMK_ERROR_FORMAT, "the JPEG is damaged: %s", text);
}

static void fail(j_common_ptr common) { escape(common, explain(common)); }

static bool is_harmless(int warning) {
  return warning == JWRN_EXTRANEOUS_DATA || warning == JWRN_JFIF_MAJOR || warning == JWRN_ADOBE_XFORM ||
         warning == JWRN_NOT_SEQUENTIAL || warning == JWRN_BOGUS_ICC;
}

// libjpeg merely warns when it makes up pixels, so most warnings count as damage. An early end or a wrong
// restart marker need not cost pixels, and if it does, the Huffman decoder warns again. The arithmetic
// decoder does not, so there these two count as damage as well.
static void warn(j_common_ptr common, int level) {
  jpeg_state *state = common->client_data;
  int code = common->err->msg_code;
  bool is_trace = level >= 0;
  if (is_trace || is_harmless(code))
    return;
  if (code == JWRN_JPEG_EOF)
    state->ran_out = true;
  bool is_damage = state->source.arith_code || (code != JWRN_JPEG_EOF && code != JWRN_MUST_RESYNC);
  if (is_damage) {
    if (picture_keep_part(state->image, explain(common)) != RMK_OK)
      fail(common);
  } else if (code == JWRN_MUST_RESYNC) {
    picture_note(state->image, "a restart marker had the wrong number");
  }
}

// A component gets its quantisers with its first scan. `coef_bits` is 0 once a coefficient has all its bits.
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
  const bytes *file = &state->input;
  size_t at = state->ran_out ? file->size : file->size - source->src->bytes_in_buffer;
  size_t scan_end = source->unread_marker ? at - MARKER_SIZE : at;
  if (!state->ran_out && jpeg_ends_soon(file, scan_end))
    return;
  if (jpeg_is_zeros_around(file, at))
    escape((j_common_ptr)source, FAIL(RMK_ERROR_FORMAT, "the JPEG is cut off: its end is all zeros"));
  state->end = state->ran_out ? file->size : at - READ_AHEAD;
  source->unread_marker = JPEG_EOI;
  if (!picture_is_to_search(state->image) || !*state->image->note)
    picture_note(state->image, "it had no end marker");
}

// libjpeg's progress monitor, which it calls between rows of blocks.
static void watch_scans(j_common_ptr common) {
  jpeg_state *state = common->client_data;
  if (state->source.input_scan_number > MAX_SCANS)
    escape(common, FAIL(RMK_ERROR_FORMAT, "the JPEG has more than %d scans", MAX_SCANS));
  if (!state->ran_out)
    state->intact_size = state->input.size - state->source.src->bytes_in_buffer;
  if (!state->end && !jpeg_input_complete(&state->source) && has_every_coefficient(&state->source))
    supply_missing_end(state);
}

// A file that is cut off between two scans draws no warning but that of its early end.
static rmk_status check_whole(const jpeg_state *state) {
  if (state->ran_out && !state->end && jpeg_has_multiple_scans((j_decompress_ptr)&state->source))
    return FAIL(RMK_ERROR_FORMAT, "the JPEG is cut off");
  return RMK_OK;
}

// Runs `work`, and catches libjpeg's errors, which leave it by escape().
static rmk_status guard(rmk_status (*work)(picture *, jpeg_state *), picture *image) {
  if (setjmp(((jpeg_state *)image->state)->escape))
    return ((jpeg_state *)image->state)->status;
  return work(image, image->state);
}

// Halves the sides for as long as that leaves the search enough pixels.
static unsigned choose_reduction(const picture_request *request, j_decompress_ptr source) {
  size_t pixels = (size_t)source->image_width * source->image_height;
  unsigned short_side = MIN(source->image_width, source->image_height), reduction = 1;
  for (unsigned next = 2; request->enough_pixels && next <= MAX_REDUCTION; next *= 2) {
    if (pixels / next / next < request->enough_pixels || short_side / next < MIN_REDUCED_SIDE)
      break;
    reduction = next;
  }
  return MAX(reduction, request->sure_reduction);
}

static rmk_status read_pixels(picture *image, jpeg_state *state) {
  j_decompress_ptr source = &state->source;
  bool is_cmyk = source->out_color_space == JCS_CMYK;
  if (picture_is_to_search(image) && !is_cmyk)
    source->out_color_space = JCS_GRAYSCALE;
  image->reduction = choose_reduction(&image->request, source);
  source->scale_denom = image->reduction;
  jpeg_start_decompress(source);
  rmk_layout layout = is_cmyk ? RMK_CMYK : (rmk_layout)source->output_components;
  RMK_TRY(picture_allocate(image, source->output_width, source->output_height, layout, 8));
  size_t stride = image->planes[0].stride;
  while (source->output_scanline < source->output_height) {
    JSAMPROW row = (JSAMPROW)image->pixels + source->output_scanline * stride;
    jpeg_read_scanlines(source, &row, 1);
    if (is_cmyk && source->saw_Adobe_marker) // Adobe stores no ink as 255
      for (size_t i = 0; i < stride; i++)
        row[i] = (JSAMPLE)~row[i];
  }
  return check_whole(state);
}

// Goes from the file's sense of each plane to ours, in which higher is brighter, or back.
static void negate_planes(const picture *image, const jpeg_state *state) {
  for (size_t i = 0; i < image->plane_count; i++) {
    if (!state->negated[i])
      continue;
    const rmk_image *plane = &image->planes[i];
    JCOEF *values = plane->pixels;
    size_t count = divide_up(plane->height, DCTSIZE) * plane->stride / sizeof *values;
    for (size_t k = 0; k < count; k++)
      values[k] = (JCOEF)-values[k];
  }
}

// More ink is darker, but Adobe's files store inks inverted. YCCK's luma is made from the inverse of what is
// stored for cyan, magenta and yellow, so it runs against the inks.
static bool is_higher_darker(const struct jpeg_decompress_struct *source, int component) {
  if (source->num_components != 4)
    return false;
  bool inks_are_inverted = source->saw_Adobe_marker;
  if (source->jpeg_color_space == JCS_YCCK && component == 0)
    return inks_are_inverted;
  return !inks_are_inverted;
}

static rmk_status add_plane(picture *image, jpeg_state *state, int component) {
  j_common_ptr common = (j_common_ptr)&state->source;
  const jpeg_component_info *info = &state->source.comp_info[component];
  if (!info->quant_table)
    return FAIL(RMK_ERROR_FORMAT, "the JPEG has no scan of one of its colours");
  for (int i = 0; i < DCTSIZE2; i++)
    if (!info->quant_table->quantval[i])
      return FAIL(RMK_ERROR_FORMAT, "the JPEG is damaged: one of its quantisers is 0");
  // libjpeg hands out a row of blocks at a time. A plane needs them all to lie one after another.
  size_t stride = round_up(info->width_in_blocks, (size_t)info->h_samp_factor);
  JBLOCKROW first = *common->mem->access_virt_barray(common, state->blocks[component], 0, 1, TRUE);
  JBLOCKROW last =
      *common->mem->access_virt_barray(common, state->blocks[component], info->height_in_blocks - 1, 1, TRUE);
  if (last != first + stride * (info->height_in_blocks - 1))
    return FAIL(RMK_ERROR_RANGE, "the JPEG is too large for libjpeg to hold in one piece");
  state->negated[image->plane_count] = is_higher_darker(&state->source, component);
  image->planes[image->plane_count++] = (rmk_image){.pixels = first,
                                                    .width = info->downsampled_width,
                                                    .height = info->downsampled_height,
                                                    .stride = stride * sizeof(JBLOCK),
                                                    .layout = RMK_JPEG_BLOCKS,
                                                    .bits = 8,
                                                    .quantisers = info->quant_table->quantval};
  return RMK_OK;
}

// Every component that bears on brightness is a plane, unless its resolution differs from the first's.
static rmk_status read_blocks(picture *image, jpeg_state *state) {
  j_decompress_ptr source = &state->source;
  state->blocks = jpeg_read_coefficients(source);
  RMK_TRY(check_whole(state));
  if (!state->end) {
    size_t unread = state->ran_out ? 0 : source->src->bytes_in_buffer;
    state->end = image->file->size - unread;
  }
  bool has_chroma = source->jpeg_color_space == JCS_YCbCr || source->jpeg_color_space == JCS_YCCK;
  const jpeg_component_info *info = source->comp_info;
  image->plane_count = 0;
  for (int i = 0; i < source->num_components; i++) {
    bool is_chroma = has_chroma && (i == 1 || i == 2);
    bool is_sampled_as_first =
        info[i].h_samp_factor == info[0].h_samp_factor && info[i].v_samp_factor == info[0].v_samp_factor;
    if (!is_chroma && is_sampled_as_first)
      RMK_TRY(add_plane(image, state, i));
  }
  negate_planes(image, state);
  image->gain = source->num_components == 4 ? INK_GAIN : 1;
  return RMK_OK;
}

static rmk_status read_metadata(j_decompress_ptr source, picture_metadata *kept) {
  unsigned icc_size = 0;
  jpeg_read_icc_profile(source, &kept->icc.data, &icc_size);
  kept->icc.size = kept->icc.capacity = icc_size;
  for (jpeg_saved_marker_ptr saved = source->marker_list; saved; saved = saved->next) {
    if (saved->marker != MARKER_EXIF_OR_XMP)
      continue;
    size_t size = saved->data_length;
    if (!kept->exif.size && size > sizeof exif_identifier &&
        memcmp(saved->data, exif_identifier, sizeof exif_identifier) == 0)
      RMK_TRY(exif_append(&kept->exif, saved->data, size));
    if (!kept->xmp.size && size > sizeof xmp_identifier &&
        memcmp(saved->data, xmp_identifier, sizeof xmp_identifier) == 0)
      RMK_TRY(bytes_append(&kept->xmp, saved->data + sizeof xmp_identifier, size - sizeof xmp_identifier));
  }
  return RMK_OK;
}

static void save_all_segments(j_decompress_ptr source) {
  for (int i = 0; i < APP_MARKER_COUNT; i++)
    jpeg_save_markers(source, JPEG_APP0 + i, UINT16_MAX);
  jpeg_save_markers(source, JPEG_COM, UINT16_MAX);
}

static rmk_status read_file(picture *image, jpeg_state *state) {
  j_decompress_ptr source = &state->source;
  jpeg_create_decompress(source);
  source->progress = &state->progress;
  jpeg_mem_src(source, state->input.data, state->input.size);
  if (picture_is_to_write(image))
    save_all_segments(source);
  jpeg_read_header(source, TRUE);
  if (source->jpeg_color_space == JCS_UNKNOWN)
    return FAIL(SKIPPED, "a JPEG of %d components is not supported", source->num_components);
  image->has_next_frame = jpeg_find_view(image->file, image->request.frame + 1) != 0;
  if (image->has_next_frame && picture_is_to_write(image))
    picture_note(image, "of its several views (MPO), the others %s",
                 picture_is_to_mark(image) && !image->request.strips_previews ? "stay unmarked"
                                                                              : "were dropped");
  if (picture_is_to_convert(image))
    RMK_TRY(read_metadata(source, &image->metadata));
  image->orientation = jpeg_orientation(image->file);
  RMK_TRY(picture_admit(image, source->image_width, source->image_height));
  return picture_is_to_mark(image) ? read_blocks(image, state) : read_pixels(image, state);
}

static rmk_status make_state(picture *image) {
  jpeg_state *state;
  RMK_TRY(ALLOCATE(state, 1));
  image->state = state;
  state->image = image;
  state->source.err = state->target.err = jpeg_std_error(&state->errors);
  state->source.client_data = state->target.client_data = state;
  state->errors.error_exit = fail;
  state->errors.emit_message = warn;
  state->progress.progress_monitor = watch_scans;
  return RMK_OK;
}

static rmk_status decode(picture *image) {
  RMK_TRY(make_state(image));
  jpeg_state *state = image->state;
  size_t start = jpeg_find_view(image->file, image->request.frame);
  state->input = (bytes){.data = image->file->data + start, .size = image->file->size - start};
  rmk_status status = guard(read_file, image);
  if (status == RMK_OK || !state->intact_size)
    return status;
  RMK_TRY(picture_keep_part(image, status));
  if (image->pixels)
    return RMK_OK;
  // A file with several scans gives no pixels until all are read. So read it again, as if it ended at the
  // damage.
  jpeg_destroy_decompress(&state->source);
  state->input.size = state->intact_size;
  state->ran_out = false;
  image->reduction = 1;
  status = guard(read_file, image);
  return image->pixels ? picture_keep_part(image, status) : status;
}

// The output counts all the room that libjpeg is given as written, until trim_room() takes the rest back.
static void make_room(j_compress_ptr target) {
  bytes *output = ((jpeg_state *)target->client_data)->output;
  if (RESERVE(output->data, output->capacity, output->size + MIN_OUTPUT_ROOM) != RMK_OK)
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

static j_compress_ptr make_target(jpeg_state *state) {
  jpeg_create_compress(&state->target);
  state->destination = (struct jpeg_destination_mgr){
      .init_destination = make_room, .empty_output_buffer = make_more_room, .term_destination = trim_room};
  state->target.dest = &state->destination;
  return &state->target;
}

static rmk_status write_file(picture *image, jpeg_state *state) {
  j_decompress_ptr source = &state->source;
  j_compress_ptr target = make_target(state);
  negate_planes(image, state);
  jpeg_copy_critical_parameters(source, target);
  target->write_JFIF_header = target->write_Adobe_marker = FALSE; // the original's are copied
  target->restart_interval = source->restart_interval;
  target->arith_code = source->arith_code;
  // Fitting Huffman tables takes a second pass, which is worth it where the original had them fitted.
  const JHUFF_TBL *original = source->ac_huff_tbl_ptrs[0], *standard = target->ac_huff_tbl_ptrs[0];
  target->optimize_coding =
      !source->arith_code && original && memcmp(original->bits, standard->bits, sizeof original->bits) != 0;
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
  size_t likely_size = image->file->size / 4 * 5; // a quarter more, so that the output seldom has to move
  RMK_TRY(RESERVE(file->data, file->capacity, likely_size));
  return guard(write_file, image);
}

static void write_metadata(picture *image, const char *name, const char *identifier, size_t identifier_size,
                           const bytes *content) {
  j_compress_ptr target = &((jpeg_state *)image->state)->target;
  if (!content->size)
    return;
  if (identifier_size + content->size > MAX_SEGMENT_CONTENT) {
    picture_note(image, "its %s is too large for a JPEG, and was dropped", name);
    return;
  }
  jpeg_write_m_header(target, MARKER_EXIF_OR_XMP, (unsigned)(identifier_size + content->size));
  for (size_t i = 0; i < identifier_size; i++)
    jpeg_write_m_byte(target, identifier[i]);
  for (size_t i = 0; i < content->size; i++)
    jpeg_write_m_byte(target, content->data[i]);
}

static rmk_status write_new_file(picture *image, jpeg_state *state) {
  const rmk_image *plane = image->planes;
  const picture_metadata *kept = &image->metadata;
  j_compress_ptr target = make_target(state);
  target->image_width = (JDIMENSION)plane->width;
  target->image_height = (JDIMENSION)plane->height;
  target->input_components = (int)layout_channels(plane->layout);
  target->in_color_space = plane->layout == RMK_GREY ? JCS_GRAYSCALE : JCS_RGB;
  jpeg_set_defaults(target);
  jpeg_set_quality(target, image->quality ? (int)image->quality : CREATED_QUALITY, TRUE);
  target->optimize_coding = TRUE;
  jpeg_start_compress(target, TRUE);
  write_metadata(image, "EXIF", exif_identifier, sizeof exif_identifier, &kept->exif);
  write_metadata(image, "XMP", xmp_identifier, sizeof xmp_identifier, &kept->xmp);
  if (kept->icc.size)
    jpeg_write_icc_profile(target, kept->icc.data, (unsigned)kept->icc.size);
  for (size_t y = 0; y < plane->height; y++) {
    JSAMPROW row = (JSAMPROW)plane->pixels + y * plane->stride;
    jpeg_write_scanlines(target, &row, 1);
  }
  jpeg_finish_compress(target);
  return RMK_OK;
}

static rmk_status create(picture *image, bytes *file) {
  if (MAX(image->planes->width, image->planes->height) > JPEG_MAX_DIMENSION)
    return FAIL(RMK_ERROR_RANGE, "a JPEG may have at most %ld pixels on a side", JPEG_MAX_DIMENSION);
  RMK_TRY(make_state(image));
  ((jpeg_state *)image->state)->output = file;
  return guard(write_new_file, image);
}

static void end_encoding(picture *image) { jpeg_destroy_compress(&((jpeg_state *)image->state)->target); }

static void release(picture *image) {
  jpeg_state *state = image->state;
  jpeg_destroy_compress(&state->target);
  jpeg_destroy_decompress(&state->source);
}

const codec codec_jpeg = {
    .name = "JPEG",
    .suffixes = {"jpg", "jpeg"},
    .signatures = {SIGNATURE(0, "\xff\xd8\xff")},
    .decode = decode,
    .release = release,
    .encode = encode,
    .strip = strip_jpeg,
    .end_encoding = end_encoding,
    .create = create,
    .creates_grey = true,
};
