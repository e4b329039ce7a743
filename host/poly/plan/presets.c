// Named parameter sets. data/presets.def lists them.
#include "base/base.h"
#include <ringmark/poly.h>
#include <string.h>

#define MAX_PRESET_MODULI 16 // room for the longest chain among them

static const struct {
  const char *name;
  rmk_ring ring;
  size_t length;
  uint64_t b_bound;
  rmk_convention convention;
  bool chain;
  size_t modulus_count;
  uint64_t moduli[MAX_PRESET_MODULI];
} presets[] = {
#include "presets.def"
};

const char *rmk_preset_name(size_t index) { return index < COUNT_OF(presets) ? presets[index].name : NULL; }

rmk_status rmk_plan_options_preset(rmk_plan_options *options, const char *name) {
  if (!options || !name)
    return FAIL(RMK_ERROR_ARGUMENT, "options or name is NULL");
  char names[256] = "";
  for (size_t i = 0; i < COUNT_OF(presets); i++) {
    append(names, sizeof names, "%s%s", i ? ", " : "", presets[i].name);
    if (strcmp(name, presets[i].name) != 0)
      continue;
    rmk_plan_options ours;
    RMK_TRY(struct_import(&ours, sizeof ours, options));
    ours.ring = presets[i].ring;
    ours.length = presets[i].length;
    ours.a_bound = 0;
    ours.b_bound = presets[i].b_bound;
    ours.convention = presets[i].convention;
    ours.chain = presets[i].chain;
    ours.moduli = presets[i].moduli;
    ours.modulus_count = presets[i].modulus_count;
    return struct_export(options, &ours, sizeof ours);
  }
  return FAIL(RMK_ERROR_ARGUMENT, "there is no preset '%s'; there are %s", name, names);
}
