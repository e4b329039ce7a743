#include "archive/ledger/digest.h"

#include "image/upright.h"
#include <sodium.h>
#include <tiff.h>

static void hash_word(crypto_hash_sha256_state *state, size_t value, size_t size) {
  const unsigned char lowest_first[] = {(unsigned char)value, (unsigned char)(value >> 8),
                                        (unsigned char)(value >> 16), (unsigned char)(value >> 24)};
  crypto_hash_sha256_update(state, lowest_first, size);
}

// Pixels have the digest of a plain TIFF that holds them, which covers their size and layout too. An ID
// depends on its source's digest, so these bytes may not change.
static void hash_pixels(crypto_hash_sha256_state *state, const rmk_image *kind, const bytes *pixels) {
  enum { HEADER_SIZE = 8 };
  static const size_t colours[] = {[RMK_GREY] = PHOTOMETRIC_MINISBLACK,
                                   [RMK_GREY_ALPHA] = PHOTOMETRIC_MINISBLACK,
                                   [RMK_RGB] = PHOTOMETRIC_RGB,
                                   [RMK_RGBA] = PHOTOMETRIC_RGB,
                                   [RMK_CMYK] = PHOTOMETRIC_SEPARATED};
  const struct {
    size_t tag, value;
  } tags[] = {
      {TIFFTAG_IMAGEWIDTH, kind->width},       {TIFFTAG_IMAGELENGTH, kind->height},
      {TIFFTAG_BITSPERSAMPLE, kind->bits},     {TIFFTAG_PHOTOMETRIC, colours[kind->layout]},
      {TIFFTAG_STRIPOFFSETS, HEADER_SIZE},     {TIFFTAG_SAMPLESPERPIXEL, layout_channels(kind->layout)},
      {TIFFTAG_STRIPBYTECOUNTS, pixels->size}, {TIFFTAG_EXTRASAMPLES, EXTRASAMPLE_UNASSALPHA}};
  size_t count = layout_has_alpha(kind->layout) ? COUNT_OF(tags) : COUNT_OF(tags) - 1;
  hash_word(state, TIFF_LITTLEENDIAN, 2);
  hash_word(state, TIFF_VERSION_CLASSIC, 2);
  hash_word(state, HEADER_SIZE + pixels->size, 4); // where the tags are
  crypto_hash_sha256_update(state, pixels->data, pixels->size);
  hash_word(state, count, 2);
  for (size_t i = 0; i < count; i++) {
    hash_word(state, tags[i].tag, 2);
    hash_word(state, TIFF_LONG, 2);
    hash_word(state, 1, 4); // value
    hash_word(state, tags[i].value, 4);
  }
  hash_word(state, 0, 4); // no more tags follow
}

void digest_in_hex(const rmk_image *pixel_format, const bytes *content, char text[DIGEST_TEXT_SIZE]) {
  unsigned char digest[crypto_hash_sha256_BYTES];
  crypto_hash_sha256_state state;
  crypto_hash_sha256_init(&state);
  if (pixel_format)
    hash_pixels(&state, pixel_format, content);
  else
    crypto_hash_sha256_update(&state, content->data, content->size);
  crypto_hash_sha256_final(&state, digest);
  sodium_bin2hex(text, DIGEST_TEXT_SIZE, digest, sizeof digest);
}
