// One number as text: a decimal or hex integer of any size, or a decimal fraction with an exponent.
#ifndef ARRAYS_TEXT_NUMERAL_H
#define ARRAYS_TEXT_NUMERAL_H

#include "base/base.h"

typedef enum {
  NUMERAL_NONE,     // not a number
  NUMERAL_INTEGER,  // also 12.0 and 1.2e1
  NUMERAL_ROUNDED,  // whole, but written in a way that may have dropped digits
  NUMERAL_FRACTION, // also nan and inf
} numeral_kind;

typedef struct {
  numeral_kind kind;
  bool negative, huge; // huge: 2^64 or more in magnitude
  uint64_t magnitude;
  const char *digits; // of an integer in plain digits
  size_t digit_count;
  unsigned base;
} numeral;

// `base` is 10 or 16, for digits with no 0x before them.
numeral numeral_parse_in(unsigned base, const char *text, size_t length);
static inline numeral numeral_parse(const char *text, size_t length) {
  return numeral_parse_in(10, text, length);
}

// An integer modulo q, where 0 stands for 2^64.
uint64_t numeral_residue(const numeral *number, uint64_t q);

#endif
