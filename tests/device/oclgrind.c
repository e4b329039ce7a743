// Runs every kernel of ours, in the profile that RINGMARK_PROFILE names, for Oclgrind to watch. The linker
// sends launches through this file, to count them, and gives clFFT's work to FFTW, which is not simulated.
#include "device/fft/lanes.h"
#include "device/fft/plans.h"
#include "device/probes.h"
#include "device/program.h"
#include "device/verdict.h"
#include "mark/edition.h"
#include "mark/embed/mask.h"
#include "mark/trace/alignment.h"
#include "mark/trace/evidence.h"
#include "mark/trace/features.h"
#include "mark/trace/residue.h"
#include "mark/trace/sliding.h"
#include "support/pictures.h"
#include "support/ring_suite.h"
#include "support/wrap.h"
#include <fftw3.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *profile;
static bool is_searching, runs_few_groups, skips_repeats, is_strict;
static char launched[1 << 14];

WRAP(launch)
WRAP(fft_plan_run)
WRAP(fft_lanes_suit)
WRAP(verdict_find)

// Known answers would only double the time. Probing and splitting have kernels too, which `is_strict` brings
// in.
rmk_status __wrap_verdict_find(rmk_engine *engine, const driver_test *test, bool *passes) {
  *passes = strcmp(test->name, "pointers") != 0 || !is_strict;
  return is_strict && strcmp(test->name, "multiply-add") == 0 ? test->run(engine, NULL, passes) : RMK_OK;
}

rmk_status __wrap_launch(rmk_engine *engine, const program *source, const char *name, grid shape,
                         const kernel_argument *arguments) {
  char entry[128];
  snprintf(entry, sizeof entry, "<%s %s>", source->file, name);
  bool is_new = !strstr(launched, entry);
  if (is_new)
    append(launched, sizeof launched, "%s", entry);
  // Simulation is slow. The search for a mark that is not there needs no right answers, so it repeats
  // nothing.
  if (skips_repeats && !is_new)
    return RMK_OK;
  // In a GPU's shape, searches take thousands of groups. The first and the last meet the edges, and the first
  // finds a mark that has not moved.
  bool samples = engine->traits.gpu_shape && (is_searching || strcmp(name, "match_shifts") == 0);
  setenv("OCLGRIND_QUICK", samples || runs_few_groups ? "1" : "0", 1);
  RMK_TRY(__real_launch(engine, source, name, shape, arguments));
  return engine_finish(engine); // Oclgrind reads that variable only when the kernel runs
}

// Only short transforms are worth their simulation.
bool __wrap_fft_lanes_suit(const rmk_engine *engine, fft_shape shape) {
  return shape.width * shape.height <= 1024 && __real_fft_lanes_suit(engine, shape);
}

rmk_status __wrap_fft_plan_run(rmk_engine *engine, const fft_request *request, bool by_callback,
                               cl_mem memory) {
  (void)by_callback;
  buffer data = {.memory = memory, .capacity = SIZE_MAX};
  fft_shape shape = request->shape;
  size_t count = request->count;
  int lengths[] = {(int)shape.height, (int)shape.width}, each = lengths[0] * lengths[1];
  size_t parts = 2 * count * (size_t)each, size = parts * (shape.doubles ? sizeof(double) : sizeof(float));
  double *wide = must_allocate(parts * sizeof *wide);
  float *narrow = must_allocate(size);
  void *stored = shape.doubles ? (void *)wide : narrow;
  fftw_plan plan =
      fftw_plan_many_dft(2, lengths, (int)count, (void *)wide, NULL, 1, each, (void *)wide, NULL, 1, each,
                         request->inverse ? FFTW_BACKWARD : FFTW_FORWARD, FFTW_ESTIMATE);
  assert_ok(buffer_download(engine, &data, 0, stored, size));
  for (size_t i = 0; !shape.doubles && i < parts; i++)
    wide[i] = narrow[i];
  fftw_execute(plan);
  for (size_t i = 0; !shape.doubles && i < parts; i++)
    narrow[i] = (float)wide[i];
  assert_ok(buffer_upload(engine, &data, stored, size));
  fftw_destroy_plan(plan);
  free(wide);
  free(narrow);
  return RMK_OK;
}

// Oclgrind says that it is every kind of device at once.
static void take_the_shape(void) {
  profile = getenv("RINGMARK_PROFILE");
  device_traits *traits = &engine_for(profile)->traits;
  traits->gpu_shape = strcmp(profile, "gpu") == 0;
  traits->shares_memory = !traits->gpu_shape;
  traits->lanes = traits->gpu_shape ? 1 : 4;
  assert_non_null(strstr(engine_for(profile)->info.name, "Oclgrind"));
}

static void assert_every_kernel_has_run(bool of_poly) {
  for (const embedded_file *file = embedded_files; file->file; file++)
    for (const char *at = (const char *)file->text; (at = strstr(at + 1, "\nkernel "));) {
      char entry[128];
      const char *name = strstr(at, "void ") + strlen("void ");
      snprintf(entry, sizeof entry, "<%s %.*s>", file->file, (int)strcspn(name, "("), name);
      bool is_exempt = strcmp(file->file, "mark/joined.cl") == 0 ||
                       (strstr(file->file, "fft/lanes") && strcmp(profile, "gpu") == 0);
      is_exempt = is_exempt || (strstr(file->file, "ntt_accumulate") && strcmp(profile, "gpu") == 0);
      if (!is_exempt && of_poly == (strncmp(file->file, "poly/", strlen("poly/")) == 0) &&
          !strstr(launched, entry))
        fail_msg("%s has not run", entry);
    }
}

TEST(poly_products) {
  take_the_shape();
  try_every_arithmetic(profile, RING(MODULI(8380417)), SHAPE(RMK_UINT32, 2, 128), SHAPE(RMK_INT32, 2, 128));
  try_product(profile, RING(.sum = true, .method = RMK_METHOD_FUSED, MODULI(3329)),
              SHAPE(RMK_INT32, 2, 2, 128), SHAPE(RMK_INT32, 2, 1, 2, 128));
  try_product(profile, RING(MODULI(562949951979521)), SHAPE(RMK_UINT64, 8192), SHAPE(RMK_UINT64, 8192));
  for (rmk_method method = RMK_METHOD_FUSED; method <= RMK_METHOD_TOEPLITZ; method++)
    try_product(profile, RING(.method = method), SHAPE(RMK_INT16, 2, 37), SHAPE(RMK_INT8, 37));
  for (size_t length = 37; length < 600; length += 490) // with and without Karatsuba's trick
    try_product(profile, RING(.ring = RMK_CYCLIC, .method = RMK_METHOD_TOEPLITZ, MODULI(2048)),
                SHAPE(RMK_INT16, 2, length), SHAPE(RMK_INT16, 2, length));
  try_product(profile, RING(.method = RMK_METHOD_FUSED, MODULI(1073741441)), SHAPE(RMK_UINT32, 256),
              SHAPE(RMK_UINT32, 256));
  try_every_arithmetic(profile, RING(MODULI(8192)), SHAPE(RMK_UINT16, 64), SHAPE(RMK_INT8, 64));
  float factor[] = {1, 2}, square[3];
  rmk_plan *plan;
  rmk_array in = {RMK_FLOAT32, RMK_HOST, factor, 1, {2}};
  assert_ok(rmk_plan_create(engine_for(profile), &RING(.ring = RMK_PLAIN), &plan));
  assert_ok(rmk_mul(plan, &in, &in, &(rmk_array){RMK_FLOAT32, RMK_HOST, square, 1, {3}}));
  assert_float_equal(square[1], 4, 1e-5);
  rmk_plan_destroy(plan);
}

TEST(poly_ring_operations) {
  suite_transforms(profile, 32);
  suite_products_in_ntt_form(profile, 32);
  suite_elementwise(profile, 2);
  suite_rescaling_and_switching(profile, 32);
  suite_hybrid_switching(profile, 32, 7);
  suite_cyclic_transforms(profile, 16);
  // So little local memory that a short row is several blocks.
  engine_for(profile)->traits.local_bytes = 1024;
  ring_setting ring = {profile, RING(MODULI(7681, 12289, 0xfffffffffffc001)), 256, .batch = 1};
  try_key_switch(ring, RMK_NTT, 3);
  ring.options.modulus_count = 1;
  ring.options.moduli += 2;
  try_ntt(ring, RMK_NTT);
  ring.options.a_form = ring.options.out_form = RMK_NTT;
  try_tensor(ring);
  ring.options.out_form = RMK_COEFFICIENTS;
  try_tensor(ring);
  assert_every_kernel_has_run(true);
}

static void mark_and_find(rmk_marker *marker, rmk_image image, uint8_t payload_size) {
  rmk_embedding mark = {.struct_size = sizeof mark,
                        .image = image,
                        .payload.size = payload_size,
                        .strength = 3,
                        .remark = true,
                        .fingerprint = payload_size ? &(rmk_fingerprint){{1}} : NULL};
  rmk_detection find = {.struct_size = sizeof find, .image = image, .locates = true};
  assert_ok(rmk_embed(marker, &mark, 1));
  assert_ok(rmk_detect(marker, &find, 1));
  assert_true(payload_size ? find.found
                           : find.score >= 0); // the ring needs a larger image than we can afford
  free(image.pixels);
}

// Surveys the image that was just marked as for a second tile, by the rules of each kind of mask.
static void survey_again(rmk_marker *marker) {
  for (unsigned edition = 0; edition <= 2; edition += 2) {
    assert_ok(edition_rules(&(rmk_embedding){.edition = edition}, &marker->rules));
    assert_ok(mask_survey(marker, &marker->surveys[0], &marker->surveys[1]));
    assert_ok(engine_finish(marker->engine));
  }
}

// No image that is small enough to simulate gets a second tile.
static void add_a_coarse_mark(rmk_marker *marker) {
  rmk_image image = {.width = 41, .height = 23};
  texture_survey survey = {.log_cell = 2, .texture = marker->surveys->texture};
  assert_ok(image_reserve_plane(marker->engine, &image, 0, &marker->luma));
  assert_ok(
      mask_add_coarse(marker, &(mask){.survey = &survey}, (pattern){0, TILE, 1}, &image, 0, &marker->luma));
  assert_ok(engine_finish(marker->engine));
}

TEST(pixels_watermarks) {
  take_the_shape();
  rmk_marker *tile = marker_for(profile, 1, RMK_SCHEME_TILE), *ring = marker_for(profile, 1, RMK_SCHEME_RING);
  mark_and_find(tile, textured_image(131, 129, RMK_JPEG_BLOCKS, 8), 8);
  survey_again(tile);
  is_searching = true;
  mark_and_find(ring, textured_image(129, 147, RMK_RGBA, 8), 0);
  rmk_detection find = {
      .struct_size = sizeof find, .image = textured_image(67, 65, RMK_RGBA, 8), .search = RMK_SEARCH_DEEP};
  for (size_t y = 0; y < find.image.height; y++) // an outline
    memset((char *)find.image.pixels + y * find.image.stride, 0xff, 4 * (4 + y / 8));
  skips_repeats = true;
  size_t count;
  assert_ok(rmk_detect_all(tile, &find, 1, &count));
  add_a_coarse_mark(tile);
  skips_repeats = false;
  is_searching = false;
  assert_false(find.found);
  free(find.image.pixels);
  rmk_marker_destroy(tile);
  rmk_marker_destroy(ring);
}

// What a comparison does to its planes, in full. A whole one is too slow to simulate.
static void filter_and_register(filters *tools, const pyramid *picture, plane *residue) {
  feature_set features = {0};
  feature_pair *pairs;
  size_t count;
  assert_ok(features_find(tools, picture, SIZE_MAX, &features));
  assert_ok(features_pair(tools->engine, &features, &features, &pairs, &count));
  assert_true(count > 0 && pairs->ours.x == pairs->theirs.x);
  aligner aligning = {.tools = tools, .original = picture, .leak = picture};
  double likeness;
  assert_ok(alignment_glance(&aligning, homography_shift(0.2, 0), &likeness));
  assert_true(likeness > 0.8);
  assert_ok(residue_find(tools, picture->levels, &aligning.warped, residue));
  free(pairs);
  features_release(&features);
  aligner_release(&aligning);
}

// These take squares of a million points, so only the first and the last group run.
static void slide_and_read(rmk_marker *marker, filters *tools, const pyramid *picture, plane *residue) {
  homography pose;
  bool is_found;
  rmk_comparison job = {
      .fingerprints = &(rmk_fingerprint){{1}}, .fingerprint_count = 1, .scores = &(double){0}};
  runs_few_groups = true;
  assert_ok(sliding_find(tools, picture, picture, &pose, &is_found));
  assert_ok(evidence_read(marker, tools, marker->images, residue, 0, &job));
  runs_few_groups = false;
}

TEST(pixels_comparisons) {
  rmk_marker *marker = marker_for(profile, 1, RMK_SCHEME_TILE);
  rmk_image image = textured_image(37, 19, RMK_JPEG_BLOCKS, 8);
  filters tools = {.engine = marker->engine};
  pyramid picture = {0};
  plane residue = {0};
  marker->rules = &current_rules;
  if (!marker->engine->traits.shares_memory)
    assert_ok(staging_reserve(marker->engine, &marker->pinned, image_packed_bytes(&image)));
  assert_ok(image_open(marker->engine, marker->images, 0, &image, TO_SEARCH, marker->pinned.host));
  assert_ok(pyramid_build(&tools, marker->images, &picture));
  filter_and_register(&tools, &picture, &residue);
  slide_and_read(marker, &tools, &picture, &residue);
  image_close(marker->images);
  filters_release(&tools);
  pyramid_release(&picture);
  planes_release(&residue, 1);
  rmk_marker_destroy(marker);
  free(image.pixels);
}

static void reverse_on_the_device(void) {
  uint16_t words[3][5] = {{7}};
  rmk_array host = {RMK_UINT16, RMK_HOST, words, 2, {3, 5}}, whole = host, backwards;
  rmk_device_view view;
  assert_ok(rmk_device_array_create(engine_for(profile), &whole));
  assert_ok(rmk_device_array_slice(&whole, 1, 4, 5, -1, &view, &backwards));
  assert_ok(rmk_device_array_copy(engine_for(profile), &host, &backwards));
  assert_ok(rmk_device_array_copy(engine_for(profile), &whole, &host));
  assert_int_equal(words[0][4], 7);
  rmk_device_array_destroy(&whole);
}

TEST(pixels_transforms_and_filters) {
  reverse_on_the_device();
  float values[17 * 14] = {17 * 3};
  rmk_array picture = {RMK_FLOAT32, RMK_HOST, values, 2, {17, 14}};
  rmk_filter *filter;
  bool fuses;
  is_strict = true;
  assert_ok(probe_fuses_doubles(engine_for(profile), &fuses));
  assert_ok(rmk_keep_strongest(engine_for(profile), &picture, 1000, &picture));
  assert_float_equal(values[0], 17 * 3, 1e-3);
  is_strict = false;
  assert_ok(rmk_filter_create(engine_for(profile),
                              &(rmk_filter_options){sizeof(rmk_filter_options), 8000, 3000, 0, 3}, &filter));
  assert_ok(rmk_filter_run(filter, values, values, 17));
  assert_float_equal(values[0], 0, 1e-2);
  rmk_filter_destroy(filter);
  float impulses[5][32][2] = {{{5}}}; // which do not fill the last vector
  rmk_array batch = {RMK_COMPLEX64, RMK_HOST, impulses, 2, {5, 32}};
  assert_ok(rmk_fft(engine_for(profile), NULL, &batch, &batch));
  assert_float_equal(impulses[0][31][0], 5, 1e-5);
  assert_every_kernel_has_run(false);
}

RUN_TESTS(CASE(poly_products), CASE(poly_ring_operations), CASE(pixels_watermarks), CASE(pixels_comparisons),
          CASE(pixels_transforms_and_filters))
