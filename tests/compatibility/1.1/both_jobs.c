// A program of somebody else's, which uses both main jobs through the public headers alone.
#include <ringmark/ringmark.h>
#include <stdio.h>

#define CHECK(call)                                                                                          \
  if ((call) != RMK_OK)                                                                                      \
  return puts(rmk_error_message()), 1

// The library has a function of this name too, but keeps it to itself.
int launch(void);
int launch(void) { return 0; }

int main(void) {
  static unsigned char pixels[256][256];
  int64_t terms[2] = {3, 4};
  rmk_array polynomial = {.type = RMK_INT64, .data = terms, .rank = 1, .shape = {2}};
  rmk_embedding mark = RMK_EMBEDDING_INIT;
  rmk_detection find = RMK_DETECTION_INIT;
  mark.image = find.image =
      (rmk_image){.pixels = pixels, .width = 256, .height = 256, .layout = RMK_GREY, .bits = 8};
  rmk_engine *engine;
  rmk_plan *plan;
  rmk_marker *marker;
  rmk_key key;
  CHECK(rmk_engine_create(NULL, &engine));
  CHECK(rmk_plan_create(engine, NULL, &plan));
  CHECK(rmk_mul(plan, &polynomial, &polynomial, &polynomial));
  CHECK(rmk_key_generate(&key));
  CHECK(rmk_payload_from_text("mine", &mark.payload));
  CHECK(rmk_marker_create(engine, &key, NULL, &marker));
  CHECK(rmk_embed(marker, &mark, 1));
  CHECK(rmk_detect(marker, &find, 1));
  printf("%d %d %s\n", (int)terms[0], (int)terms[1], (const char *)find.payload.bytes);
  return launch(); // with the engine still open, about which nothing may be printed
}
