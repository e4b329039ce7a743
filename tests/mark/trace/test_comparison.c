// rmk_compare() and rmk_count_shared_features(), on pictures that are drawn from a formula. So a leak can be
// drawn under any map, and the truth is known at every point.
#include "base/homography.h"
#include "mark/trace/least_squares.h"
#include "support/pictures.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { WIDTH = 400, HEIGHT = 280, WAVES = 60, INNOCENTS = 100000 };

typedef struct {
  struct {
    double across, down, phase, amplitude;
  } waves[WAVES];
} scene;

// From 9 to 150 pixels long.
static scene random_scene(void) {
  scene drawn;
  for (size_t i = 0; i < WAVES; i++) {
    double frequency = 2 * PI / 150 * exp2(4 * random_unit()), angle = PI * random_unit();
    drawn.waves[i].across = frequency * cos(angle);
    drawn.waves[i].down = frequency * sin(angle);
    drawn.waves[i].phase = 2 * PI * random_unit();
    drawn.waves[i].amplitude = 1.6 / sqrt(frequency);
  }
  return drawn;
}

// `back` takes its pixels to the scene's.
static rmk_image draw(const scene *drawn, homography back, size_t width, size_t height) {
  uint8_t *pixels = must_allocate(width * height);
  for (size_t y = 0; y < height; y++)
    for (size_t x = 0; x < width; x++) {
      point at = homography_apply(&back, (point){(double)x + 0.5, (double)y + 0.5});
      double level = 128;
      for (size_t i = 0; i < WAVES; i++)
        level += drawn->waves[i].amplitude *
                 sin(drawn->waves[i].across * at.x + drawn->waves[i].down * at.y + drawn->waves[i].phase);
      pixels[y * width + x] = (uint8_t)lround(fmin(fmax(level, 0), 255));
    }
  return (rmk_image){pixels, width, height, 0, RMK_GREY, 8, NULL};
}

static rmk_image draw_original(const scene *drawn) {
  return draw(drawn, homography_scaling(1), WIDTH, HEIGHT);
}

static rmk_fingerprint *numbered_fingerprints(size_t count) {
  rmk_fingerprint *all = must_allocate(count * sizeof *all);
  for (size_t i = 0; i < count; i++)
    memcpy(all[i].bytes, &i, sizeof i);
  return all;
}

static void mark(rmk_marker *marker, rmk_image image, const rmk_fingerprint *fingerprint) {
  rmk_embedding job = {
      .struct_size = sizeof job, .image = image, .payload = {{7}, 8, false}, .fingerprint = fingerprint};
  assert_ok(rmk_embed(marker, &job, 1));
}

static double worst_mesh_error(const rmk_comparison *found, homography back) {
  homography truth = homography_inverse(back);
  double worst = 0;
  for (int j = 2; j < RMK_MESH_POINTS - 2; j++)
    for (int i = 2; i < RMK_MESH_POINTS - 2; i++) {
      point to = homography_apply(
          &truth, (point){WIDTH * i / (RMK_MESH_POINTS - 1.0), HEIGHT * j / (RMK_MESH_POINTS - 1.0)});
      if (to.x > 10 && to.y > 10 && to.x < (double)found->leak.width - 10 &&
          to.y < (double)found->leak.height - 10)
        worst = fmax(worst, hypot(found->mesh[j][i][0] - to.x, found->mesh[j][i][1] - to.y));
    }
  return worst;
}

static void try_random_poses(const char *profile, int count) {
  rmk_marker *marker = marker_for(profile, 1, RMK_SCHEME_TILE);
  scene drawn = random_scene();
  rmk_image original = draw_original(&drawn);
  for (int round = 0; round < count; round++) {
    double angle = 2 * PI * random_unit() - PI, scale = exp2(1.4 * random_unit() - 0.5),
           flip = round % 2 ? -1 : 1;
    homography forth = homography_affine(flip * scale * cos(angle), -scale * sin(angle),
                                         flip * scale * sin(angle), scale * cos(angle), (point){0, 0});
    forth.m[2][round % 2] = 3e-4 * random_unit();
    forth = homography_product(homography_shift(150, 120),
                               homography_product(forth, homography_shift(-WIDTH / 2.0, -HEIGHT / 2.0)));
    homography back = homography_inverse(forth);
    rmk_comparison job = {
        .struct_size = sizeof job, .leak = draw(&drawn, back, 301, 243), .original = original};
    assert_ok(rmk_compare(marker, &job));
    assert_true(job.registered && job.mirrored == (flip < 0) && job.payload_count == 0);
    assert_true(fabs(remainder(job.rotation - angle * 180 / PI, 360)) < 1 &&
                fabs(job.scale / scale - 1) < 0.03);
    assert_true(worst_mesh_error(&job, back) < 0.4);
    free(job.leak.pixels);
  }
  free(original.pixels);
  rmk_marker_destroy(marker);
}

TEST(any_pose_is_found_to_a_fraction_of_a_pixel) { try_random_poses("", 10); }
TEST(poses_in_a_gpus_shape) { try_random_poses("gpu", 2); }

// Hoeffding's bound at every height that so many scores can show, and the variance that it assumes.
static void check_innocent_scores(const double *scores, size_t count) {
  double sum = 0, squares = 0;
  size_t above[7] = {0};
  for (size_t i = 0; i < count; i++) {
    sum += scores[i];
    squares += scores[i] * scores[i];
    for (size_t t = 1; t < COUNT_OF(above); t++)
      above[t] += scores[i] >= (double)t ? 1 : 0;
  }
  assert_true(fabs(sum / (double)count) < 0.02 && fabs(squares / (double)count - 1) < 0.03);
  for (size_t t = 1; t < COUNT_OF(above); t++)
    assert_true((double)above[t] <= (double)count * exp(-(double)(t * t) / 2));
}

// The second leak also has one strong wave, so that a few signs carry most of the weight.
TEST(innocent_scores_keep_their_bound_whatever_the_leak_holds) {
  rmk_marker *marker = marker_for("", 1, RMK_SCHEME_TILE);
  scene drawn = random_scene();
  rmk_comparison job = {.struct_size = sizeof job,
                        .leak = draw_original(&drawn),
                        .original = draw_original(&drawn),
                        .fingerprints = numbered_fingerprints(INNOCENTS + 1),
                        .fingerprint_count = INNOCENTS + 1,
                        .scores = must_allocate((INNOCENTS + 1) * sizeof(double))};
  mark(marker, job.leak, &job.fingerprints[INNOCENTS]);
  assert_ok(rmk_compare(marker, &job));
  assert_true(job.scores[INNOCENTS] > 20);
  assert_true(job.payload_count == 1 && job.payloads->bytes[0] == 7 && job.payloads->size == 8);
  check_innocent_scores(job.scores, INNOCENTS);
  free(job.leak.pixels);
  drawn.waves[0].across += 0.1;
  job.leak = draw_original(&drawn);
  assert_ok(rmk_compare(marker, &job));
  assert_true(job.registered && job.payload_count == 0);
  check_innocent_scores(job.scores, INNOCENTS + 1);
  free(job.leak.pixels);
  free(job.original.pixels);
  free((void *)job.fingerprints);
  free(job.scores);
  rmk_marker_destroy(marker);
}

static void try_layout(const char *profile, rmk_layout layout, unsigned bits) {
  rmk_marker *marker = marker_for(profile, 1, RMK_SCHEME_TILE),
             *stranger = marker_for(profile, 2, RMK_SCHEME_TILE);
  rmk_fingerprint *fingerprints = numbered_fingerprints(2);
  rmk_image original = textured_image(272, 200, layout, bits), leak = original;
  size_t size = layout == RMK_JPEG_BLOCKS ? sizeof(int16_t) * 272 * 200 : original.stride * 200;
  leak.pixels = memcpy(must_allocate(size), original.pixels, size);
  mark(marker, leak, &fingerprints[1]);
  double scores[2];
  rmk_comparison job = {sizeof job, leak, original, fingerprints, 2, .scores = scores};
  assert_ok(rmk_compare(marker, &job));
  assert_true(fabs(scores[0]) < 5 && scores[1] > 12 && job.payload_count == 1);
  assert_ok(rmk_compare(stranger, &job));
  assert_true(job.registered && fabs(scores[1]) < 5 && job.payload_count == 0);
  free(leak.pixels);
  free(original.pixels);
  free(fingerprints);
  rmk_marker_destroy(marker);
  rmk_marker_destroy(stranger);
}

TEST(a_fingerprint_reads_in_each_layout_and_only_under_its_key) {
  try_layout("", RMK_JPEG_BLOCKS, 8);
  try_layout("", RMK_RGBA, 16);
  try_layout("", RMK_CMYK, 8);
}

TEST(fingerprints_in_a_gpus_shape) { try_layout("gpu", RMK_JPEG_BLOCKS, 8); }

TEST(another_picture_is_not_registered_and_shares_no_features) {
  rmk_marker *marker = marker_for("", 1, RMK_SCHEME_TILE);
  scene ours = random_scene(), other = random_scene();
  static uint8_t flat[WIDTH * HEIGHT];
  rmk_image leak = draw_original(&ours);
  rmk_image pictures[] = {draw(&ours, homography_scaling(2.5), 160, 112),
                          draw(&other, homography_scaling(2.5), 160, 112),
                          {flat, WIDTH, HEIGHT, 0, RMK_GREY, 8, NULL},
                          {flat, 5000, 16, 0, RMK_GREY, 8, NULL},
                          {flat, 1, 1, 0, RMK_GREY, 8, NULL}};
  size_t counts[COUNT_OF(pictures)];
  assert_ok(rmk_count_shared_features(marker, &leak, pictures, COUNT_OF(pictures), counts));
  assert_true(counts[0] > 20);
  for (size_t i = 1; i < COUNT_OF(pictures); i++) {
    assert_true(counts[i] < RMK_MIN_SHARED_FEATURES);
    for (int swaps = 0; swaps < 2; swaps++) {
      double score = 9;
      rmk_comparison job = {
          sizeof job,      swaps ? leak : pictures[i], swaps ? pictures[i] : leak, &(rmk_fingerprint){{0}}, 1,
          .scores = &score};
      assert_ok(rmk_compare(marker, &job));
      assert_true(!job.registered && score == 0);
    }
  }
  free(leak.pixels);
  free(pictures[0].pixels);
  free(pictures[1].pixels);
  rmk_marker_destroy(marker);
}

TEST(what_cannot_have_a_fingerprint_is_refused) {
  rmk_marker *tile = marker_for("", 1, RMK_SCHEME_TILE), *ring = marker_for("", 1, RMK_SCHEME_RING);
  rmk_image image = textured_image(128, 128, RMK_GREY, 8);
  rmk_embedding job = {.struct_size = sizeof job, .image = image, .fingerprint = &(rmk_fingerprint){{0}}};
  assert_fails(rmk_embed(ring, &job, 1), RMK_ERROR_ARGUMENT, "only for the tile scheme");
  job.payload.size = 8;
  job.edition = 2;
  assert_fails(rmk_embed(tile, &job, 1), RMK_ERROR_ARGUMENT, "edition 0");
  rmk_comparison pair = {.struct_size = sizeof pair, .leak = image, .original = image};
  assert_fails(rmk_compare(ring, &pair), RMK_ERROR_ARGUMENT, "only for the tile scheme");
  pair.fingerprint_count = 1;
  assert_fails(rmk_compare(tile, &pair), RMK_ERROR_ARGUMENT, "fingerprints or scores is NULL");
  free(image.pixels);
  rmk_marker_destroy(tile);
  rmk_marker_destroy(ring);
}

// The last unknown is in no observation.
TEST(least_squares_give_back_the_values_that_were_observed) {
  enum { COUNT = 30, BAND = 5 };
  double truth[COUNT] = {0};
  least_squares problem;
  assert_ok(least_squares_begin(COUNT, BAND, &problem));
  for (size_t i = 0; i + 1 < COUNT; i++)
    truth[i] = random_unit();
  for (size_t round = 0; round < 200; round++) {
    observation seen = {0};
    for (size_t k = 0, first = round % (COUNT - BAND); k < BAND; k++) {
      observation_add(&seen, first + k, random_unit() - 0.5);
      seen.value += seen.factors[k] * truth[first + k];
    }
    least_squares_observe(&problem, &seen, 1 + random_unit());
  }
  least_squares_solve(&problem);
  for (size_t i = 0; i < COUNT; i++)
    assert_true(fabs(problem.values[i] - truth[i]) < 1e-9);
  least_squares_end(&problem);
}

RUN_TESTS(CASE(any_pose_is_found_to_a_fraction_of_a_pixel), CASE(poses_in_a_gpus_shape),
          CASE(innocent_scores_keep_their_bound_whatever_the_leak_holds),
          CASE(a_fingerprint_reads_in_each_layout_and_only_under_its_key), CASE(fingerprints_in_a_gpus_shape),
          CASE(another_picture_is_not_registered_and_shares_no_features),
          CASE(what_cannot_have_a_fingerprint_is_refused),
          CASE(least_squares_give_back_the_values_that_were_observed))
