// The pilots against marker->maps: the steps that the searches for a pose share.
#ifndef MARK_DETECT_PILOTS_H
#define MARK_DETECT_PILOTS_H

#include "mark/planes/matrix.h"
#include "mark/planes/workspace.h"

// A matrix from the tile's samples to the plane's, and how far the pilots stand out under it.
typedef struct {
  matrix pose;
  float score;
} scored_pose;

typedef struct {
  double min, max;
} scale_range;

// Where a template has matched best, in steps of its map.
typedef struct {
  float score;
  int turn, shrink;
} template_peak;

// A template is where the pilots fall in a log-polar map under one pose. This makes one for each of `count`
// poses, for the map of `size`.
rmk_status pilots_upload_templates(rmk_marker *marker, size_t size,
                                   matrix (*pose_of)(size_t size, size_t index), size_t count,
                                   buffer *templates);
// Slides the first `count` along the radius, which scales them. `size` is that of marker->maps, or
// COARSE_MAP, in which it also turns them.
rmk_status pilots_match(rmk_marker *marker, size_t size, const buffer *templates, size_t count,
                        scale_range scales, template_peak *peaks);

// `trials` has `each` poses for each of `count` candidates. Gives every candidate the best of its own.
rmk_status pilots_choose(rmk_marker *marker, const matrix *trials, size_t each, scored_pose *candidates,
                         size_t count);

// The best first.
void poses_sort(scored_pose *poses, size_t count);

#endif
