// The self-test's watermarks: each is embedded in a made-up picture, and must be faint and found again.
#include "cli/selftest/selftest.h"
#include <math.h>
#include <string.h>

#define SIDE ((size_t)384)
#define TURN 10          // degrees
#define TILT 0.2         // the share of its width that the top edge loses
#define MAX_TURN_ERROR 1 // degrees
// A mark outside this range, in dB, is too strong or too faint.
#define MIN_PSNR 43
#define MAX_PSNR 53
#define CLEAR_SCORE 7 // of a fingerprint

typedef struct {
  rmk_scheme scheme;
  rmk_layout layout; // RGB, or JPEG blocks
  bool is_turned, is_tilted;
} mark_settings;

// Broad waves under a fine grain; or blocks with a little of every frequency.
static rmk_status paint(selftest *test, rmk_image *image) {
  rmk_array bytes = {.type = RMK_UINT8, .rank = 3, .shape = {SIDE, SIDE, 3}};
  RMK_TRY(selftest_allocate(test, &bytes));
  image->pixels = bytes.data;
  for (size_t at = 0; at < SIDE * SIDE; at++) {
    size_t x = at % SIDE, y = at / SIDE, grain = selftest_random(test) % 9;
    if (image->layout == RMK_JPEG_BLOCKS)
      ((int16_t *)bytes.data)[at] = (int16_t)((int)grain / 3 - 1);
    else
      memset((char *)bytes.data + 3 * at,
             (int)(120 + 50 * sin((double)x / 23) * cos((double)y / 31) + (double)grain), 3);
  }
  return RMK_OK;
}

// Turns RGB pixels clockwise about the centre, taking the nearest for each.
static rmk_status turn(selftest *test, rmk_image *image) {
  const char *upright = image->pixels;
  RMK_TRY(paint(test, image));
  double cosine = cos(TURN * PI / 180), sine = sin(TURN * PI / 180), centre = SIDE / 2.0;
  for (size_t y = 0; y < SIDE; y++)
    for (size_t x = 0; x < SIDE; x++) {
      double across = (double)x - centre, down = (double)y - centre;
      size_t u = (size_t)lround(centre + cosine * across + sine * down),
             v = (size_t)lround(centre - sine * across + cosine * down);
      if (u < SIDE && v < SIDE)
        memcpy((char *)image->pixels + 3 * (y * SIDE + x), upright + 3 * (v * SIDE + u), 3);
    }
  return RMK_OK;
}

// Narrows RGB pixels toward the top, on black, taking the nearest for each.
static rmk_status tilt(selftest *test, rmk_image *image) {
  const char *upright = image->pixels;
  RMK_TRY(paint(test, image));
  memset(image->pixels, 0, 3 * SIDE * SIDE);
  for (size_t y = 0; y < SIDE; y++)
    for (size_t x = 0; x < SIDE; x++) {
      double depth = 1 - TILT * (1 - (double)y / SIDE), centre = SIDE / 2.0;
      size_t u = (size_t)lround(centre + ((double)x - centre) / depth),
             v = (size_t)lround(SIDE - (double)(SIDE - y) / depth);
      if (u < SIDE && v < SIDE)
        memcpy((char *)image->pixels + 3 * (y * SIDE + x), upright + 3 * (v * SIDE + u), 3);
    }
  return RMK_OK;
}

static rmk_status mark_and_find(selftest *test, const void *settings) {
  const mark_settings *job = settings;
  uint16_t steps[64];
  for (size_t i = 0; i < COUNT_OF(steps); i++)
    steps[i] = 3;
  rmk_embedding mark = {
      .struct_size = sizeof mark,
      .image = {.width = SIDE, .height = SIDE, .layout = job->layout, .bits = 8, .quantisers = steps}};
  if (job->scheme == RMK_SCHEME_TILE)
    RMK_TRY(rmk_payload_from_text("selftest", &mark.payload));
  RMK_TRY(paint(test, &mark.image));
  rmk_marker_options options = {.struct_size = sizeof options, .scheme = job->scheme};
  RMK_TRY(rmk_marker_create(test->engine, &(rmk_key){{1}}, &options, &test->marker));
  SELFTEST_TIME(test, rmk_embed(test->marker, &mark, 1));
  rmk_detection find = {.struct_size = sizeof find,
                        .image = mark.image,
                        .search = job->is_tilted ? RMK_SEARCH_DEEP : RMK_SEARCH_NORMAL,
                        .locates = job->is_tilted};
  if (job->is_tilted)
    RMK_TRY(tilt(test, &find.image));
  if (job->is_turned)
    RMK_TRY(turn(test, &find.image));
  SELFTEST_TIME(test, rmk_detect(test->marker, &find, 1));
  if (mark.already_marked || !(mark.psnr > MIN_PSNR && mark.psnr < MAX_PSNR))
    return FAIL(RMK_ERROR_DEVICE, "the mark has a PSNR of %.1f dB", mark.psnr);
  if (!find.found || memcmp(find.payload.bytes, mark.payload.bytes, sizeof mark.payload.bytes) != 0)
    return FAIL(RMK_ERROR_DEVICE, "the mark is not found again: its score is %.1f", find.score);
  if (fabs(find.rotation - (job->is_turned ? TURN : 0)) > MAX_TURN_ERROR)
    return FAIL(RMK_ERROR_DEVICE, "the mark is found at %.1f degrees", find.rotation);
  return RMK_OK;
}

// Of two fingerprints, only the one that the turned copy has may score.
static rmk_status fingerprint_and_compare(selftest *test, const void *unused) {
  (void)unused;
  const rmk_fingerprint fingerprints[] = {{{1}}, {{2}}};
  double scores[COUNT_OF(fingerprints)];
  rmk_comparison pair = {.struct_size = sizeof pair,
                         .original = {.width = SIDE, .height = SIDE, .layout = RMK_RGB, .bits = 8},
                         .fingerprints = fingerprints,
                         .fingerprint_count = COUNT_OF(fingerprints),
                         .scores = scores};
  pair.leak = pair.original;
  RMK_TRY(paint(test, &pair.original));
  RMK_TRY(paint(test, &pair.leak));
  memcpy(pair.leak.pixels, pair.original.pixels, 3 * SIDE * SIDE);
  rmk_embedding mark = {
      .struct_size = sizeof mark, .image = pair.leak, .payload.size = 8, .fingerprint = fingerprints};
  RMK_TRY(rmk_marker_create(test->engine, &(rmk_key){{1}}, NULL, &test->marker));
  SELFTEST_TIME(test, rmk_embed(test->marker, &mark, 1));
  RMK_TRY(turn(test, &pair.leak));
  SELFTEST_TIME(test, rmk_compare(test->marker, &pair));
  if (!pair.registered || fabs(pair.rotation - TURN) > MAX_TURN_ERROR)
    return FAIL(RMK_ERROR_DEVICE, "the copy is not registered to its original");
  if (!(scores[0] > CLEAR_SCORE && fabs(scores[1]) < CLEAR_SCORE))
    return FAIL(RMK_ERROR_DEVICE, "its own fingerprint scores %.1f, and another %.1f", scores[0], scores[1]);
  return RMK_OK;
}

const selftest_job selftest_marks[] = {
    {"mark pixels", mark_and_find, &(mark_settings){.layout = RMK_RGB}},
    {"mark JPEG blocks", mark_and_find, &(mark_settings){.layout = RMK_JPEG_BLOCKS}},
    {"mark, and search after a turn", mark_and_find, &(mark_settings){.layout = RMK_RGB, .is_turned = true}},
    {"mark, and search after a tilt", mark_and_find, &(mark_settings){.layout = RMK_RGB, .is_tilted = true}},
    {"fingerprint, and compare", fingerprint_and_compare, NULL},
    {"mark with the ring", mark_and_find, &(mark_settings){.scheme = RMK_SCHEME_RING, .layout = RMK_RGB}},
    {0},
};
