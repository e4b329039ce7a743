// Several marks in one image, several copies of one picture, and what a marker leaves behind.
#include "mark/planes/workspace.h"
#include "support/pictures.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SIDE = 256, PANELS = 3 };

static rmk_embedding embedding_of(rmk_image image, uint8_t payload) {
  return (rmk_embedding){.struct_size = sizeof(rmk_embedding),
                         .image = image,
                         .payload = {{payload}, 8, false},
                         .strength = 1.5};
}

// The marks lie a whole period apart, so their pilots are all in step, and only the payloads tell the panels
// apart.
static void find_each_panel(const char *profile, rmk_layout layout) {
  rmk_marker *marker = marker_for(profile, 1, RMK_SCHEME_TILE);
  rmk_image page = textured_image(PANELS * SIDE, SIDE, layout, 8);
  for (size_t i = 0; i < PANELS; i++) {
    rmk_embedding mark =
        embedding_of(image_crop(&page, &(rmk_region){i * SIDE, 0, SIDE, SIDE}), (uint8_t)(i + 1));
    assert_ok(rmk_embed(marker, &mark, 1));
  }
  rmk_detection finds[PANELS + 2] = {{.struct_size = sizeof *finds, .image = page}};
  size_t count;
  unsigned seen = 0;
  assert_ok(rmk_detect_all(marker, finds, COUNT_OF(finds), &count));
  assert_int_equal(count, PANELS);
  for (size_t i = 0; i < count; i++) {
    size_t panel = finds[i].payload.bytes[0] - 1U;
    seen |= 1U << panel;
    assert_true(finds[i].found && (i == 0 || finds[i].score <= finds[i - 1].score));
    assert_float_equal(finds[i].region.x, panel * SIDE, 32);
    assert_float_equal(finds[i].region.width, SIDE, 48);
    assert_float_equal(remainder(finds[i].map[0][2], TILE), 0, 1);
  }
  assert_int_equal(seen, (1U << PANELS) - 1);
  assert_ok(rmk_detect_all(marker, finds, 2, &count));
  assert_int_equal(count, 2);
  free(page.pixels);
  rmk_marker_destroy(marker);
}

TEST(each_panel_of_a_page_is_found_with_its_region) {
  find_each_panel("", RMK_GREY);
  find_each_panel("", RMK_JPEG_BLOCKS);
  find_each_panel("gpu", RMK_GREY);
}

TEST(no_tag_is_tested_once_too_many_have_failed) {
  static mark_format format;
  tile_message sent = {.payload = {{7}, 8, false}}, read;
  uint8_t code[CODE_BITS];
  float noise[CODE_BITS], clear[CODE_BITS];
  tag_tests tests = {0}, frugal = {.is_frugal = true};
  bool found;
  format_derive(&(rmk_key){{1}}, &format);
  message_encode(&format, &sent, code);
  for (int round = 0; round < 20; round++) {
    for (size_t i = 0; i < CODE_BITS; i++) {
      noise[i] = (float)(sqrt(-2 * log(1 - random_unit())) * cos(2 * PI * random_unit()));
      clear[i] = noise[i] + (code[i] ? -1.0F : 1.0F);
    }
    assert_ok(message_decode(&format, noise, &tests, &found, &read));
    assert_ok(message_decode(&format, noise, &frugal, &found, &read));
    assert_ok(message_decode(&format, clear, &frugal, &found, &read));
    assert_true(found && read.payload.bytes[0] == 7);
  }
  assert_int_equal(tests.failed, 1099); // which is below 2^40 / 10^9
  assert_in_range(frugal.failed, 0, 20);
  assert_ok(message_decode(&format, clear, &tests, &found, &read));
  assert_false(found);
}

static rmk_image copy_of(rmk_image image) {
  image.pixels =
      memcpy(must_allocate(image.stride * image.height), image.pixels, image.stride * image.height);
  return image;
}

// The larger picture gets two tiles.
TEST(copies_that_share_an_analysis_get_the_samples_of_those_that_do_not) {
  rmk_marker *marker = marker_for("", 1, RMK_SCHEME_TILE);
  for (size_t side = 420; side < 2000; side += 1000) {
    rmk_image picture = textured_image(side + 100, side, RMK_GREY, 8),
              other = textured_image(200, 200, RMK_GREY, 8);
    rmk_analysis *analysis;
    assert_ok(rmk_analysis_create(&analysis));
    rmk_embedding shared[] = {embedding_of(other, 9), embedding_of(copy_of(picture), 1),
                              embedding_of(copy_of(picture), 2)};
    shared[1].analysis = shared[2].analysis = analysis;
    assert_ok(rmk_embed(marker, shared, COUNT_OF(shared)));
    for (uint8_t i = 1; i <= 2; i++) {
      rmk_embedding alone = embedding_of(copy_of(picture), i);
      assert_ok(rmk_embed(marker, &alone, 1));
      assert_memory_equal(alone.image.pixels, shared[i].image.pixels, picture.stride * picture.height);
      free(alone.image.pixels);
      free(shared[i].image.pixels);
    }
    shared[0].analysis = analysis;
    assert_fails(rmk_embed(marker, shared, 1), RMK_ERROR_ARGUMENT, "another image");
    rmk_analysis_destroy(analysis);
    free(picture.pixels);
    free(other.pixels);
  }
  rmk_marker_destroy(marker);
}

static bool is_all_zero(const buffer *held) {
  unsigned char *content = must_allocate(held->capacity), any = 0;
  assert_ok(buffer_download(engine_for(""), held, 0, content, held->capacity));
  for (size_t i = 0; i < held->capacity; i++)
    any |= content[i];
  free(content);
  return !any;
}

// Holding on to its buffers shows what the driver would hand to whoever gets that memory next.
TEST(a_destroyed_marker_leaves_nothing_keyed_on_the_device) {
  rmk_marker *marker = marker_for("", 1, RMK_SCHEME_TILE);
  rmk_embedding mark = embedding_of(textured_image(SIDE, SIDE, RMK_GREY, 8), 1);
  rmk_detection find = {.struct_size = sizeof find, .image = mark.image, .locates = true};
  assert_ok(rmk_detect(marker, &find, 1));
  assert_ok(rmk_embed(marker, &mark, 1));
  assert_ok(rmk_detect(marker, &find, 1));
  buffer held[] = {marker->layout,
                   marker->pilot_bins,
                   marker->circle_signs,
                   marker->small_map_templates,
                   marker->coarse_map_templates,
                   marker->pattern,
                   marker->tiles};
  for (size_t i = 0; i < COUNT_OF(held); i++) {
    assert_false(is_all_zero(&held[i]));
    clRetainMemObject(held[i].memory);
  }
  rmk_marker_destroy(marker);
  for (size_t i = 0; i < COUNT_OF(held); i++) {
    assert_true(is_all_zero(&held[i]));
    buffer_release(&held[i]);
  }
  free(mark.image.pixels);
}

RUN_TESTS(CASE(each_panel_of_a_page_is_found_with_its_region),
          CASE(no_tag_is_tested_once_too_many_have_failed),
          CASE(copies_that_share_an_analysis_get_the_samples_of_those_that_do_not),
          CASE(a_destroyed_marker_leaves_nothing_keyed_on_the_device))
