// Finds every tile in an image: those of several pictures on a page, and several in one picture.
//
// Folding a whole page adds the noise of all its pictures to the mark of each. So this searches *crops*, each
// as if it were an image of its own, and no search ends at its first find. In turn they are:
//
// 1. The whole image. Up to its first find, this is the very search of tile_scheme.h.
// 2. The panels that page_layout_find() sees, which are what a person would crop out.
// 3. Windows that overlap by half, for pictures that overlap or lie askew. Those that finds cover are left
//    out.
//
// A find adds crops of its own: its region, which may hold a second mark; a hole in that region; and what is
// left on each side of it. All crops share one image's MAX_FAILED_TAGS, and spend them frugally.
#ifndef MARK_DETECT_EVERY_MARK_H
#define MARK_DETECT_EVERY_MARK_H

#include "mark/planes/workspace.h"

typedef struct {
  rmk_detection *finds;
  size_t room, count;
  double best_miss; // the whole image's highest score that gave no mark
} find_list;

// `job` gives the image and the search. That image is open as the first of marker->images. If the device
// needs copies, `pinned` has room for it once more.
rmk_status every_mark_find(rmk_marker *marker, const rmk_detection *job, void *pinned, find_list *list);

#endif
