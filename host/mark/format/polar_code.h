// A polar code of CODE_BITS bits, with a list decoder. Bits are kept one to a byte.
#ifndef MARK_FORMAT_POLAR_CODE_H
#define MARK_FORMAT_POLAR_CODE_H

#include "base/base.h"
#include "mark/shared.h"

#define POLAR_LIST 32

typedef struct {
  size_t message_bits;
  bool carries[CODE_BITS]; // the other inputs are frozen at 0
} polar_code;

polar_code polar_code_of(size_t message_bits);

void polar_encode(const polar_code *code, const uint8_t *message, uint8_t word[CODE_BITS]);

// `soft` is positive for 0. Gives the `list_size` likeliest messages, in no order.
rmk_status polar_decode(const polar_code *code, const float soft[CODE_BITS], size_t list_size,
                        uint8_t (*messages)[CODE_BITS]);

#endif
