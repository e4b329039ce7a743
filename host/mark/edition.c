// Editions 1 and 2 give the very samples that versions 1.0 and 1.1 gave, so that an output of those can be
// recognised by making it again where it has lost its stamp. They are public, and so they stay.
#include "mark/edition.h"

// docs/watermark-format.md gives the reasons. The eye is keenest on a tile with a cell of 4.
static const mask_rules current_mask = {
    .heeds_direction_and_scale = true,
    .dithers = true,
    .shadow_relief = 0.25,
    .psnr = 45.1,
    .smooth_texture = 0.16,
    .fine_share = 0.4,
    .coarse_share = 0.5,
    .allowances = {
        {0.55, 0.72, 1.1, 1.5}, {0.6, 0.68, 0.6, 1.15}, {0.62, 0.62, 0.38, 1.15}, {0.62, 0.62, 0.38, 1.15}}};

#define FIRST_ALLOWANCE                                                                                      \
  { .textured_floor = 0.5, .smooth_floor = 0.6, .steepest_slope = 1.5 }
static const mask_rules first_mask = {
    .psnr = 45.25,
    .smooth_texture = 0.14,
    .fine_share = 0.8,
    .coarse_share = 0.8,
    .allowances = {FIRST_ALLOWANCE, FIRST_ALLOWANCE, FIRST_ALLOWANCE, FIRST_ALLOWANCE}};

const embedder_rules current_rules = {
    .mask = &current_mask, .adds_thumbnail_tile = true, .halves_planes = true};

static const embedder_rules earlier_rules[] = {
    {.mask = &first_mask, .needs_clfft = true},
    {.mask = &first_mask, .adds_thumbnail_tile = true, .halves_planes = true}};

rmk_status edition_rules(const rmk_embedding *job, const embedder_rules **rules) {
  if (job->edition > COUNT_OF(earlier_rules))
    return FAIL(RMK_ERROR_ARGUMENT, "there is no edition %u of the embedder", job->edition);
  *rules = job->edition ? &earlier_rules[job->edition - 1] : &current_rules;
  return RMK_OK;
}
