// Whether the picture around a mark is the one in a thumbnail.
#ifndef IMAGE_LIKENESS_H
#define IMAGE_LIKENESS_H

#include "image/picture.h"
#include <ringmark/image.h>

// The slopes of brightness across and down, at each point of a grid; NAN where there is no picture.
typedef struct {
  int width, height;
  float *slopes[2];
} slope_grid;

// Set the first two, and zero the rest.
typedef struct {
  const picture *image;
  const rmk_find *find;
  // The find's region, brought to the frame and resolution of the latest thumbnail:
  double steps[2], origin[2]; // in the marked image's pixels
  slope_grid grid;
} likeness_probe;

// The thumbnail is of an image of `width` by `height` pixels. A higher `score` is a better fit.
rmk_status likeness_judge(likeness_probe *probe, const picture *thumbnail, size_t width, size_t height,
                          rmk_match *match, double *score);
void likeness_release(likeness_probe *probe);

#endif
