// The rectangles that a page or a collage is made of, by recursive X-Y cuts (Nagy and Seth, 1984). A block is
// cut along its gutters, which are lines of one colour; or, if it has none, along its seams, where pictures
// abut.
#ifndef MARK_DETECT_PAGE_LAYOUT_H
#define MARK_DETECT_PAGE_LAYOUT_H

#include "mark/planes/workspace.h"

#define MAX_PANELS 128
#define MIN_PANEL_SIDE 96 // pixels; less holds too little of a mark

typedef struct {
  rmk_region region;
  // So it is likely to hold several pictures, though a horizon may also have been taken for a seam.
  bool is_cut;
} panel;

// The first is the whole image, and each comes before those that it is cut into.
typedef struct {
  panel panels[MAX_PANELS];
  size_t count;
} page_layout;

rmk_status page_layout_find(rmk_marker *marker, device_image *source, page_layout *layout);

#endif
