// Our side of each codec, and the copying of TIFF tags.
#include "fuzz.h"
#include "image/formats.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  bytes original = copy_of(data, size), file = {0};
  for (picture_purpose purpose = PICTURE_TO_MARK; purpose <= PICTURE_TO_CONVERT; purpose++) {
    picture_request request = {.purpose = purpose,
                               .max_pixels = 40000,
                               .spares_white = size % 2,
                               .strips_previews = size / 4 % 2,
                               .frame = purpose == PICTURE_TO_SEARCH ? size / 2 % 3 : 0,
                               .target = format_of((rmk_format)(RMK_FORMAT_JPEG + size % 3))};
    picture image;
    if (format_decode(&original, &request, &image) == RMK_OK && picture_is_to_write(&image))
      require(format_encode(&image, &file) != RMK_OK || file.size > 0);
    format_release(&image);
  }
  format_survey(&original, &(leftovers){0});
  bytes_free(&original);
  bytes_free(&file);
  return 0;
}
