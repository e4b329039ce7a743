#include "support/check.h"

#include "device/engine.h"
#include <stdlib.h>
#include <string.h>

static struct {
  const char *profile;
  rmk_engine *engine;
} engines[16];

void check_status(rmk_status got, rmk_status expected, const char *words, const char *file, int line) {
  if (got == expected && strstr(rmk_error_message(), words))
    return;
  print_error("expected status %d and \"%s\", but got %d and \"%s\"\n", expected, words, got,
              rmk_error_message());
  _fail(file, line);
}

// A fallback would hide a wrong kernel. A strict compiler, which real drivers have, is no such case.
static void refuse_fallbacks(void *context, rmk_note kind, const char *text) {
  (void)context;
  if (kind == RMK_NOTE_BUILD_LOG)
    print_error("%s\n", text);
  else if (kind == RMK_NOTE_FALLBACK && strstr(text, "gives wrong"))
    fail_msg("%s", text);
}

rmk_engine *engine_for(const char *profile) {
  size_t i = 0;
  while (engines[i].profile && strcmp(engines[i].profile, profile) != 0)
    i++;
  if (!engines[i].profile) {
    rmk_engine_options options = RMK_ENGINE_OPTIONS_INIT;
    options.profile = profile;
    options.on_note = refuse_fallbacks;
    assert_ok(rmk_engine_create(&options, &engines[i].engine));
    engines[i].engine->skips_pocl_binaries = true; // each would be a second compilation
    engines[i].profile = profile;
  }
  return engines[i].engine;
}

int close_engines(void **state) {
  (void)state;
  for (size_t i = 0; i < COUNT_OF(engines); i++)
    rmk_engine_destroy(engines[i].engine);
  memset(engines, 0, sizeof engines);
  return 0;
}

// SplitMix64.
uint64_t random_word(void) {
  static _Thread_local uint64_t counter = 20240229;
  uint64_t x = counter += 0x9e3779b97f4a7c15;
  x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9;
  x = (x ^ x >> 27) * 0x94d049bb133111eb;
  return x ^ x >> 31;
}

double random_unit(void) { return (double)(random_word() >> 11) * 0x1p-53; }

void *must_allocate(size_t size) {
  void *memory = calloc(size + 1, 1);
  if (!memory)
    abort();
  return memory;
}
