#include "cli/poly/expression.h"

#include <ctype.h>
#include <string.h>

#define MAX_LENGTH 256 // which also bounds the recursion

__extension__ typedef __int128 wide;

typedef struct {
  const char *at, *end;
  bool failed;
} reader;

static bool take(reader *in, const char *token) {
  while (in->at < in->end && *in->at == ' ')
    in->at++;
  bool is_here = (size_t)(in->end - in->at) >= strlen(token) && memcmp(in->at, token, strlen(token)) == 0;
  in->at += is_here ? strlen(token) : 0;
  return is_here;
}

static wide times(reader *in, wide a, wide b) {
  in->failed |= __builtin_mul_overflow(a, b, &a);
  return a;
}

static wide plus(reader *in, wide a, wide b) {
  in->failed |= __builtin_add_overflow(a, b, &a);
  return a;
}

static wide raise_to(reader *in, wide base, wide exponent) {
  wide power = 1;
  in->failed |= exponent < 0 || exponent > 127;
  for (; exponent > 0 && !in->failed; exponent--)
    power = times(in, power, base);
  return power;
}

static wide take_digits(reader *in) {
  int base = take(in, "0x") || take(in, "0X") ? 16 : 10;
  const char *start = in->at;
  wide value = 0;
  for (; in->at < in->end && (base == 16 ? isxdigit : isdigit)((unsigned char)*in->at); in->at++)
    value = plus(in, times(in, value, base),
                 *in->at <= '9' ? *in->at - '0' : tolower((unsigned char)*in->at) - 'a' + 10);
  in->failed |= in->at == start;
  return value;
}

static wide take_shift(reader *in);

static wide take_power(reader *in) {
  bool is_group = take(in, "(");
  wide value = is_group ? take_shift(in) : take_digits(in);
  in->failed |= is_group && !take(in, ")");
  if (!is_group && take(in, "e"))
    value = times(in, value, raise_to(in, 10, take_digits(in)));
  return take(in, "^") || take(in, "**") ? raise_to(in, value, take_power(in)) : value;
}

static wide take_product(reader *in) {
  wide value = take_power(in);
  while (take(in, "*"))
    value = times(in, value, take_power(in));
  return value;
}

static wide take_sum(reader *in) {
  take(in, "+");
  wide value = take_product(in);
  for (bool adds; (adds = take(in, "+")) || take(in, "-");)
    value = plus(in, value, times(in, take_product(in), adds ? 1 : -1));
  return value;
}

// A shift binds more loosely than a sum in C, which few expect. So only a power may follow one.
static wide take_shift(reader *in) {
  wide value = take_sum(in);
  return take(in, "<<") ? times(in, value, raise_to(in, 2, take_power(in))) : value;
}

bool expression_evaluate(const char *text, size_t length, uint64_t *value) {
  reader in = {text, text + length, false};
  wide result = length <= MAX_LENGTH ? take_shift(&in) : 0;
  take(&in, "");
  *value = (uint64_t)result;
  return !in.failed && in.at == in.end && result >= 1 && result <= (wide)1 << 64;
}
