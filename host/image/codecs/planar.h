// Pictures whose codec keeps each colour in a plane of its own, in 16-bit words if a sample has over 8 bits.
#ifndef IMAGE_CODECS_PLANAR_H
#define IMAGE_CODECS_PLANAR_H

#include "image/picture.h"

typedef struct {
  unsigned char *data;
  size_t stride; // in bytes
} sample_plane;

// As ITU-T H.273 numbers them.
typedef struct {
  unsigned primaries, transfer, matrix;
  bool is_full_range; // and not only video's 16 to 235 of 255
} colour_codes;

typedef struct {
  size_t width, height;
  unsigned depth; // the bits in use in a sample
  bool is_grey;
  size_t chroma_across, chroma_down; // pixels that share a sample of chroma: 1 or 2
  unsigned chroma_position;          // the coder's own code
  colour_codes colours;
  sample_plane planes[3]; // luma and chroma; or green, blue and red
  void *memory;           // NULL unless it owns them
} planar_picture;

static inline size_t planar_count(const planar_picture *planar) { return planar->is_grey ? 1 : 3; }
// The size of one plane, in samples.
rmk_region planar_size(const planar_picture *planar, size_t plane);

// Gives it planes of its own, of another size. The rest stays.
rmk_status planar_allocate(planar_picture *planar, size_t width, size_t height);
void planar_free(planar_picture *planar);

// A view. The region must start at a sample of chroma.
planar_picture planar_part(const planar_picture *whole, rmk_region region);
// Whether they agree in size, depth and subsampling, as they must for a copy.
bool planar_is_alike(const planar_picture *a, const planar_picture *b);
void planar_copy(const planar_picture *from, const planar_picture *to);

// Makes the luma the picture, without copying it.
void planar_use_luma(picture *image, const planar_picture *planar);

// Gathering makes the picture a packed copy of red, green and blue. Scattering copies that back.
rmk_status planar_gather(picture *image, const planar_picture *planar);
void planar_scatter(const picture *image, const planar_picture *planar);

#endif
