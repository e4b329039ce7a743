#include "cli/poly/level.h"

#include "base/array.h"
#include "cli/cluster.h"
#include "cli/report.h"

// The most residues that an input's shape gives it, or 0 if none has an axis for them.
static size_t level_by_shape(const array_input *inputs, size_t count) {
  size_t level = 0;
  for (const array_input *input = inputs; input < inputs + count; input++)
    if (!array_input_lines(input) && input->array.rank > 1)
      level = MAX(level, array_extent(&input->array, 1));
  return level;
}

// The highest level at which all lines make whole polynomials. A lone line fits any.
static size_t level_by_lines(const array_input *inputs, size_t count, size_t components, size_t level) {
  for (size_t i = 0; i < count; i++) {
    size_t lines = array_input_lines(&inputs[i]);
    if (level > 1 && lines > 1 && lines % (level * components))
      return level_by_lines(inputs, count, components, level - 1);
  }
  return level;
}

void level_settle(rmk_plan_options *options, const array_input *inputs, size_t count, size_t components,
                  bool spreads) {
  if (!options->chain || options->level)
    return;
  size_t all = options->modulus_count, shaped = level_by_shape(inputs, count);
  const array_input *text = NULL, *ciphertext = NULL;
  for (const array_input *input = inputs; input < inputs + count; input++) {
    if (input->is_text && (!text || array_input_lines(input) > array_input_lines(text)))
      text = input;
    if (input->array.rank > 2)
      ciphertext = input;
  }
  // The shapes leave the level open if none has residues, or if one row could serve every prime.
  bool is_open = shaped == 0 || (shaped == 1 && spreads);
  if (text)
    options->level = is_open ? level_by_lines(inputs, count, components, all) : MIN(shaped, all);
  if (!is_open || cluster.rank)
    return;
  if (text && array_input_lines(text) > 1)
    report_message(
        "%s does not say its level, so a polynomial is taken to be %zu line%s, one for each prime; "
        "--primes L says otherwise",
        text->file.path, options->level, options->level > 1 ? "s" : "");
  else if (ciphertext || text)
    report_message(
        "%s has one row for all primes, so it is taken modulo each of the %zu; for the last level, "
        "give --primes 1",
        (ciphertext ? ciphertext : text)->file.path, all);
}
