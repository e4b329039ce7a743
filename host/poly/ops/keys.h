// The keys of a call, on the device. There can be any number, so they are no operands of its job.
#ifndef POLY_OPS_KEYS_H
#define POLY_OPS_KEYS_H

#include "poly/ops/call.h"

// Starts zeroed, but for the first two.
typedef struct {
  const rmk_array *arrays;
  size_t count;
  device_rows *rows; // of each, from keys_open() on
  struct opened_key *opened;
} key_ring;

// Checks their types and shapes, and gives the primes in a digit.
rmk_status keys_check(const key_ring *keys, const poly_call *call, size_t *primes_per_digit);
// The same for their data.
rmk_status keys_check_data(const key_ring *keys, const poly_call *call);

// Follows the start of the call's job.
rmk_status keys_open(key_ring *keys, const poly_call *call);
// The device must be idle.
void keys_close(key_ring *keys);

#endif
