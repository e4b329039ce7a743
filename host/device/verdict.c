#include "device/verdict.h"

#include "device/cache.h"
#include "device/program.h"
#include <stdlib.h>
#include <string.h>

typedef struct verdict {
  struct verdict *next;
  cache_key key;
  bool passes;
} verdict;

// Reads the verdict from the disk cache, where it is "y" or "n", or else runs the test and stores it.
static rmk_status load_or_test(rmk_engine *engine, const driver_test *test, verdict *found) {
  size_t size = 0;
  char *entry = cache_load(found->key, &size);
  bool is_known = entry && size == 1;
  found->passes = is_known && *entry == 'y';
  free(entry);
  if (!is_known) {
    RMK_TRY(test->run(engine, test->context, &found->passes));
    cache_store(found->key, found->passes ? "y" : "n", 1);
  }
  if (!found->passes) {
    char text[MESSAGE_SIZE] = "";
    append(text, sizeof text, "the driver of %s %s", engine->info.name, test->fault);
    engine_note(engine, RMK_NOTE_FALLBACK, text);
  }
  return RMK_OK;
}

rmk_status verdict_find(rmk_engine *engine, const driver_test *test, bool *passes) {
  const rmk_device_info *info = &engine->info;
  verdict wanted = {
      .key = cache_key_of((const char *[]){"verdict", test->name, embedded_digest, info->name, info->platform,
                                           info->driver, engine->traits.gpu_shape ? "gpu" : "cpu", NULL})};
  verdict *known = engine->verdicts;
  while (known && strcmp(known->key.hex, wanted.key.hex) != 0)
    known = known->next;
  if (!known) {
    RMK_TRY(load_or_test(engine, test, &wanted));
    RMK_TRY(ALLOCATE(known, 1));
    *known = (verdict){.next = engine->verdicts, .key = wanted.key, .passes = wanted.passes};
    engine->verdicts = known;
  }
  *passes = known->passes;
  return RMK_OK;
}

void verdict_release_all(rmk_engine *engine) {
  while (engine->verdicts) {
    verdict *known = engine->verdicts;
    engine->verdicts = known->next;
    free(known);
  }
}
