// Our side of each codec, and the copying of TIFF tags.
#include "image/picture.h"
#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  bytes original = copy_of(data, size), file = {0};
  for (picture_purpose purpose = PICTURE_TO_MARK; purpose <= PICTURE_TO_SEARCH; purpose++) {
    picture image;
    if (picture_decode(&original, &(picture_request){.purpose = purpose, .max_pixels = 40000}, &image) ==
            RMK_OK &&
        purpose == PICTURE_TO_MARK)
      require(picture_encode(&image, &file) != RMK_OK || file.size > 0);
    picture_free(&image);
  }
  bytes_free(&original);
  bytes_free(&file);
  return 0;
}
