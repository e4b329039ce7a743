// Switches keys on seeded inputs, through the public API, and holds the results against each library's way of
// doing it, as docs/ciphertexts.md defines those.
#ifndef SUPPORT_SWITCH_TRIAL_H
#define SUPPORT_SWITCH_TRIAL_H

#include "support/ring_trial.h"

#define MAX_TRIED_ROTATIONS 5

typedef struct {
  rmk_form form;
  bool rescales;
  bool has_no_zeros; // among the ciphertexts' coefficients, since one keeps SEAL's rotations from sharing
                     // their work
  size_t components; // 0 for rotations, which have two
  size_t rotations;  // by random exponents; with more than one, they are hoisted
} switch_setting;

void try_switching(ring_setting ring, switch_setting how);

static inline void try_key_switch(ring_setting ring, rmk_form form, size_t components) {
  try_switching(ring, (switch_setting){.form = form, .components = components});
}

#endif
