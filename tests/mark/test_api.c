// Watermarks on pixels in memory.
#include "mark/format/polar_code.h"
#include "support/pictures.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

// Also checks that alpha and padding are as they were.
static float psnr_against(const rmk_image *image, const void *original) {
  size_t channels = MIN(image->layout, 4), length = image->stride / (image->bits / 8), count = 0;
  bool has_alpha = image->layout == RMK_GREY_ALPHA || image->layout == RMK_RGBA;
  double error = 0;
  for (size_t at = 0; at < length * image->height; at++) {
    double change = image->bits == 8
                        ? (((uint8_t *)image->pixels)[at] - ((const uint8_t *)original)[at]) / 255.0
                        : (((uint16_t *)image->pixels)[at] - ((const uint16_t *)original)[at]) / 65535.0;
    bool is_colour =
        at % length < image->width * channels && !(has_alpha && at % length % channels == channels - 1);
    assert_true(is_colour || change == 0);
    error += change * change;
    count += is_colour;
  }
  return (float)(10 * log10((double)count / error));
}

TEST(a_batch_of_every_layout_with_padded_rows) {
  enum { COUNT = 10 };
  rmk_marker *marker = marker_for("", 1, RMK_SCHEME_TILE);
  rmk_embedding marks[COUNT];
  rmk_detection finds[COUNT];
  unsigned char *originals[COUNT];
  for (size_t i = 0; i < COUNT; i++) {
    rmk_image image = textured_image(200 + 13 * i, 300 - 11 * i, (rmk_layout)(1 + i / 2), i % 2 ? 16 : 8);
    originals[i] =
        memcpy(must_allocate(image.stride * image.height), image.pixels, image.stride * image.height);
    marks[i] = (rmk_embedding){
        .struct_size = sizeof *marks, .image = image, .payload = {{(uint8_t)i, 7}, i % 3 ? 8 : 16, false}};
    finds[i] = (rmk_detection){.struct_size = sizeof *finds, .image = image};
  }
  assert_ok(rmk_embed(marker, marks, COUNT));
  assert_ok(rmk_detect(marker, finds, COUNT));
  for (size_t i = 0; i < COUNT; i++) {
    const rmk_image *image = &marks[i].image;
    assert_true(finds[i].found);
    assert_memory_equal(&finds[i].payload, &marks[i].payload, sizeof(rmk_payload));
    assert_true(marks[i].psnr >= 45);
    assert_float_equal(marks[i].psnr, psnr_against(image, originals[i]), 0.01);
    free(image->pixels);
    free(originals[i]);
  }
  rmk_marker_destroy(marker);
}

TEST(a_mark_from_one_device_reads_on_another_and_is_not_made_twice) {
  rmk_marker *gpu = marker_for("gpu,no-doubles", 1, RMK_SCHEME_TILE),
             *cpu = marker_for("", 1, RMK_SCHEME_TILE);
  rmk_embedding mark = {.struct_size = sizeof mark, .image = textured_image(256, 256, RMK_GREY, 8)};
  assert_ok(rmk_payload_from_text("first", &mark.payload));
  assert_ok(rmk_embed(gpu, &mark, 1));
  assert_ok(rmk_payload_from_text("second", &mark.payload));
  assert_ok(rmk_embed(cpu, &mark, 1));
  assert_true(mark.already_marked && isinf(mark.psnr));
  assert_string_equal((const char *)mark.existing.bytes, "first");
  free(mark.image.pixels);
  rmk_marker_destroy(gpu);
  rmk_marker_destroy(cpu);
}

// The rows of the two halves interleave, so neither may write back what lies between its own.
TEST(two_halves_of_a_frame_keep_their_marks) {
  static const char *const profiles[] = {"", "gpu,no-doubles"};
  for (size_t i = 0; i < COUNT_OF(profiles); i++) {
    rmk_marker *marker = marker_for(profiles[i], 1, RMK_SCHEME_TILE);
    rmk_image frame = textured_image(512, 256, RMK_GREY, 8);
    rmk_embedding marks[2];
    rmk_detection finds[2];
    for (size_t half = 0; half < 2; half++) {
      rmk_image image = frame;
      image.width /= 2;
      image.pixels = (char *)frame.pixels + half * image.width;
      marks[half] = (rmk_embedding){
          .struct_size = sizeof *marks, .image = image, .payload = {{(uint8_t)half}, 8, false}};
      finds[half] = (rmk_detection){.struct_size = sizeof *finds, .image = image};
    }
    assert_ok(rmk_embed(marker, marks, 2));
    assert_ok(rmk_detect(marker, finds, 2));
    for (size_t half = 0; half < 2; half++)
      assert_true(finds[half].found && finds[half].payload.bytes[0] == half);
    free(frame.pixels);
    rmk_marker_destroy(marker);
  }
}

// Noise has some millions of poses and shifts to try, so its best score lies near 5.
TEST(wrong_keys_find_nothing_and_score_like_noise) {
  rmk_marker *marker = marker_for("", 1, RMK_SCHEME_TILE);
  rmk_embedding mark = {
      .struct_size = sizeof mark, .image = textured_image(256, 256, RMK_GREY, 8), .payload.size = 8};
  assert_ok(rmk_embed(marker, &mark, 1));
  for (uint8_t key = 2; key < 102; key++) {
    rmk_marker_destroy(marker);
    marker = marker_for("", key, RMK_SCHEME_TILE);
    rmk_detection find = {.struct_size = sizeof find, .image = mark.image};
    assert_ok(rmk_detect(marker, &find, 1));
    assert_true(!find.found && find.score > 3 && find.score < 8.5);
  }
  free(mark.image.pixels);
  rmk_marker_destroy(marker);
}

TEST(a_bad_image_leaves_its_batch_untouched) {
  rmk_marker *marker = marker_for("", 1, RMK_SCHEME_TILE);
  rmk_embedding marks[2] = {
      {.struct_size = sizeof *marks, .image = textured_image(128, 128, RMK_GREY, 8), .payload.size = 8}};
  unsigned char before[128];
  memcpy(before, marks->image.pixels, sizeof before);
  marks[1] = marks[0];
  marks[1].image.width = 127;
  assert_fails(rmk_embed(marker, marks, 2), RMK_ERROR_ARGUMENT, "at least 128");
  marks[1].image.width = (size_t)1 << 40;
  assert_fails(rmk_embed(marker, marks, 2), RMK_ERROR_ARGUMENT, "a side may be at most");
  assert_memory_equal(before, marks->image.pixels, sizeof before);
  free(marks->image.pixels);
  rmk_marker_destroy(marker);
}

// At this noise about one code bit in seven arrives wrong.
TEST(the_code_corrects_heavy_noise) {
  polar_code code = polar_code_of(108);
  static uint8_t message[CODE_BITS], word[CODE_BITS], list[POLAR_LIST][CODE_BITS];
  for (int trial = 0; trial < 50; trial++) {
    float soft[CODE_BITS];
    for (size_t i = 0; i < code.message_bits; i++)
      message[i] = random_word() % 2;
    polar_encode(&code, message, word);
    for (size_t i = 0; i < CODE_BITS; i++)
      soft[i] =
          (float)(1 - 2 * word[i] + 0.95 * sqrt(-2 * log(1 - random_unit())) * cos(2 * PI * random_unit()));
    assert_ok(polar_decode(&code, soft, POLAR_LIST, list));
    size_t matches = 0;
    for (size_t i = 0; i < POLAR_LIST; i++)
      matches += memcmp(list[i], message, code.message_bits) == 0;
    assert_int_equal(matches, 1);
  }
}

RUN_TESTS(CASE(a_batch_of_every_layout_with_padded_rows),
          CASE(a_mark_from_one_device_reads_on_another_and_is_not_made_twice),
          CASE(two_halves_of_a_frame_keep_their_marks), CASE(wrong_keys_find_nothing_and_score_like_noise),
          CASE(a_bad_image_leaves_its_batch_untouched), CASE(the_code_corrects_heavy_noise))
