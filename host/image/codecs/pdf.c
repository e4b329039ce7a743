// PDF, which is only read. Its frames are the pictures that it stores, as they are stored, in the order of
// their objects. No page is drawn.
#include "image/codecs/codec.h"

#define PDF_ADVICE "Extract its pictures with 'pdfimages -png FILE.pdf NAME', and search those"

#ifdef WITH_PDF
#include "image/formats.h"
#include <qpdf/qpdf-c.h>
#include <stdlib.h>
#include <zlib.h>

#define MIN_SIDE 64            // of a picture that can be searched
#define MAX_OBJECTS 1000000    // that are looked at
#define MAX_SAMPLES_IN_PIXEL 4 // those of CMYK

typedef struct {
  qpdf_data document;
  bytes data;   // of the picture's stream
  picture jpeg; // if that is one
} pdf_state;

static rmk_status check(qpdf_data document) {
  if (!qpdf_has_error(document))
    return RMK_OK;
  qpdf_error error = qpdf_get_error(document);
  if (qpdf_get_error_code(document, error) == qpdf_e_password)
    return FAIL(SKIPPED, "the PDF needs a password. " PDF_ADVICE);
  return FAIL(RMK_ERROR_FORMAT, "the PDF is damaged, or is beyond qpdf: %s",
              qpdf_get_error_message_detail(document, error));
}

static size_t number_in(qpdf_data document, qpdf_oh dictionary, const char *key) {
  int value = 0;
  qpdf_oh_get_value_as_int(document, qpdf_oh_get_key_if_dict(document, dictionary, key), &value);
  return (size_t)MAX(value, 0);
}

static bool is_picture(qpdf_data document, qpdf_oh object) {
  if (!qpdf_oh_is_stream(document, object))
    return false;
  qpdf_oh facts = qpdf_oh_get_dict(document, object);
  return qpdf_oh_is_name_and_equals(document, qpdf_oh_get_key(document, facts, "/Subtype"), "/Image") &&
         number_in(document, facts, "/BitsPerComponent") != 1 &&
         MIN(number_in(document, facts, "/Width"), number_in(document, facts, "/Height")) >= MIN_SIDE;
}

// Gives the number of the wanted frame's object, or 0.
static int find_picture(picture *image, qpdf_data document) {
  size_t objects = MIN(number_in(document, qpdf_get_trailer(document), "/Size"), MAX_OBJECTS);
  unsigned frame = 0;
  int found = 0;
  for (int number = 1; (size_t)number < objects && !image->has_next_frame; number++) {
    if (is_picture(document, qpdf_get_object_by_id(document, number, 0))) {
      found = frame == image->request.frame ? number : found;
      image->has_next_frame = frame++ > image->request.frame;
    }
    qpdf_oh_release_all(document);
  }
  return found;
}

static rmk_status read_stream(pdf_state *state, qpdf_oh stream, enum qpdf_stream_decode_level_e level) {
  QPDF_BOOL is_decoded;
  bytes_free(&state->data);
  qpdf_oh_get_stream_data(state->document, stream, level, &is_decoded, &state->data.data, &state->data.size);
  return check(state->document);
}

// Leaves the stream's data as its last filter takes it, and gives that filter. Only a wrapping in ASCII is
// taken off.
static rmk_status unwrap(pdf_state *state, qpdf_oh stream, qpdf_oh *filter) {
  qpdf_data document = state->document;
  qpdf_oh facts = qpdf_oh_get_dict(document, stream), stated = qpdf_oh_get_key(document, facts, "/Filter");
  qpdf_oh filters = qpdf_oh_wrap_in_array(document, stated),
          first = qpdf_oh_get_array_item(document, filters, 0);
  bool is_wrapped = qpdf_oh_get_array_n_items(document, filters) == 2 &&
                    (qpdf_oh_is_name_and_equals(document, first, "/ASCII85Decode") ||
                     qpdf_oh_is_name_and_equals(document, first, "/ASCIIHexDecode"));
  if (!is_wrapped) {
    *filter = qpdf_oh_get_array_n_items(document, filters) == 1 ? first : filters;
    return read_stream(state, stream, qpdf_dl_none);
  }
  qpdf_oh parameters = qpdf_oh_get_key(document, facts, "/DecodeParms");
  *filter = qpdf_oh_get_array_item(document, filters, 1);
  qpdf_oh_replace_key(document, facts, "/Filter", first);
  qpdf_oh_remove_key(document, facts, "/DecodeParms");
  rmk_status status = read_stream(state, stream, qpdf_dl_generalized);
  qpdf_oh_replace_key(document, facts, "/Filter", stated);
  qpdf_oh_replace_key(document, facts, "/DecodeParms", parameters);
  return status;
}

static rmk_status read_jpeg(picture *image, pdf_state *state) {
  const codec *found;
  picture_request request = image->request;
  request.frame = 0;
  if (format_identify(state->data.data, state->data.size, NULL, &found) != RMK_OK ||
      found != format_of(RMK_FORMAT_JPEG))
    return FAIL(RMK_ERROR_FORMAT, "a JPEG in the PDF is damaged");
  RMK_TRY(format_decode(&state->data, &request, &state->jpeg));
  image->planes[0] = state->jpeg.planes[0];
  image->width = state->jpeg.width;
  image->height = state->jpeg.height;
  image->reduction = state->jpeg.reduction;
  memcpy(image->note, state->jpeg.note, sizeof image->note);
  return RMK_OK;
}

// qpdf would inflate any amount, so this first tries the data in the room that the picture can need.
static rmk_status check_inflated_size(const bytes *data, size_t most) {
  unsigned char *room;
  uLongf size = most;
  RMK_TRY(ALLOCATE(room, most));
  int code = uncompress(room, &size, data->data, data->size);
  free(room);
  return code == Z_OK ? RMK_OK
                      : FAIL(RMK_ERROR_FORMAT, "a picture in the PDF is damaged, or larger than it states");
}

// The count of bytes shows the layout, whatever the colour space is called.
static rmk_status read_samples(picture *image, pdf_state *state, qpdf_oh stream, bool is_deflated) {
  qpdf_data document = state->document;
  qpdf_oh facts = qpdf_oh_get_dict(document, stream);
  size_t width = number_in(document, facts, "/Width"), height = number_in(document, facts, "/Height");
  qpdf_oh space = qpdf_oh_wrap_in_array(document, qpdf_oh_get_key(document, facts, "/ColorSpace"));
  if (number_in(document, facts, "/BitsPerComponent") != 8 ||
      qpdf_oh_is_name_and_equals(document, qpdf_oh_get_array_item(document, space, 0), "/Indexed"))
    return FAIL(SKIPPED, "a picture in the PDF has a palette, or other than 8 bits. " PDF_ADVICE);
  RMK_TRY(picture_admit(image, width, height));
  if (is_deflated) {
    RMK_TRY(
        check_inflated_size(&state->data, (MAX_SAMPLES_IN_PIXEL * width + 1) * height)); // and a predictor
    RMK_TRY(read_stream(state, stream, qpdf_dl_generalized));
  }
  static const rmk_layout layouts[] = {[1] = RMK_GREY, [3] = RMK_RGB, [4] = RMK_CMYK};
  size_t channels = state->data.size / MAX(width * height, 1);
  if (channels >= COUNT_OF(layouts) || !layouts[channels])
    return FAIL(RMK_ERROR_FORMAT, "a picture in the PDF does not have the size that it states");
  image->planes[0] =
      (rmk_image){state->data.data, width, height, width * channels, layouts[channels], 8, NULL};
  return RMK_OK;
}

static rmk_status decode(picture *image) {
  pdf_state *state;
  RMK_TRY(ALLOCATE(state, 1));
  image->state = state;
  qpdf_data document = state->document = qpdf_init();
  qpdf_silence_errors(document);
  qpdf_set_suppress_warnings(document, QPDF_TRUE);
  qpdf_read_memory(document, "PDF", (const char *)image->file->data, image->file->size, NULL);
  RMK_TRY(check(document));
  int number = find_picture(image, document);
  RMK_TRY(check(document));
  if (!number)
    return FAIL(SKIPPED, "the PDF stores no picture that is large enough to search");
  qpdf_oh stream = qpdf_get_object_by_id(document, number, 0), filter;
  RMK_TRY(unwrap(state, stream, &filter));
  if (qpdf_oh_is_name_and_equals(document, filter, "/DCTDecode"))
    return read_jpeg(image, state);
  bool is_deflated = qpdf_oh_is_name_and_equals(document, filter, "/FlateDecode");
  bool is_plain = qpdf_oh_is_null(document, filter) ||
                  (qpdf_oh_is_array(document, filter) && !qpdf_oh_get_array_n_items(document, filter));
  if (!is_deflated && !is_plain)
    return FAIL(
        SKIPPED,
        "a picture in the PDF is coded in a way that is not supported, such as JPEG 2000. " PDF_ADVICE);
  return read_samples(image, state, stream, is_deflated);
}

static void release(picture *image) {
  pdf_state *state = image->state;
  format_release(&state->jpeg);
  bytes_free(&state->data);
  qpdf_get_error(state->document); // qpdf would print one that is left
  qpdf_cleanup(&state->document);
}
#endif

// It has no suffix, since that would take a part in naming converted files.
const codec codec_pdf = {
    .name = "PDF",
    .signatures = {SIGNATURE(0, "%PDF")},
    .library = "libqpdf",
    .advice = PDF_ADVICE,
#ifdef WITH_PDF
    .decode = decode,
    .release = release,
#endif
};
