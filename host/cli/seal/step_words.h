// The steps of `ringmark eval`, as they are written: such as mul:query.seal or rotate:-1.
#ifndef CLI_SEAL_STEP_WORDS_H
#define CLI_SEAL_STEP_WORDS_H

#include "base/base.h"
#include <ringmark/seal.h>

// Starts zeroed. Always follow with step_words_free().
typedef struct {
  rmk_seal_step *steps;
  rmk_array *matrices; // by step
  size_t count;
} step_words;

// Needs no device. `scale` is for the products, or is 0.
rmk_status step_words_parse(char **words, size_t count, double scale, step_words *parsed);
// Makes the operands that are numbers.
rmk_status step_words_bind(step_words *parsed, rmk_seal_context *context);
void step_words_free(step_words *parsed);

#endif
