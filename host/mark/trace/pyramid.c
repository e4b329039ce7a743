#include "mark/trace/pyramid.h"

#include "mark/planes/whiten.h"

#define MAX_FIRST_SAMPLES 6000000 // twice as fine each way as any tile needs
#define MIN_LAST_SIDE 16          // samples along the longer side

rmk_status pyramid_build(filters *tools, device_image *image, pyramid *result) {
  result->width = image->image.width;
  result->height = image->image.height;
  result->first = 0;
  while (result->first < LARGEST_LOG_CELL && image_samples(&image->image, result->first) > MAX_FIRST_SAMPLES)
    result->first++;
  RMK_TRY(luma_of_image(tools->engine, image, result->first, &result->levels[result->first]));
  for (result->last = result->first; image_long_side(&image->image) >> (result->last + 1) >= MIN_LAST_SIDE;
       result->last++)
    RMK_TRY(filter_shrink(tools, &result->levels[result->last], &result->levels[result->last + 1]));
  return RMK_OK;
}

void pyramid_release(pyramid *old) { planes_release(old->levels, MAX_LEVELS); }

unsigned pyramid_level_for(const pyramid *of, double pixels) {
  unsigned level = of->first;
  while (level < of->last && level_cell(level + 1) <= pixels)
    level++;
  return level;
}
