#include "cli/poly/expression.h"

#include <ctype.h>
#include <string.h>

#define MAX_EXPRESSION_LENGTH 256 // which also bounds the recursion
#define MAX_POWER 127             // beyond which even a power of 2 overflows

__extension__ typedef __int128 wide;

typedef struct {
  const char *at, *end;
  bool failed;
} reader;

static bool take(reader *in, const char *token) {
  while (in->at < in->end && *in->at == ' ')
    in->at++;
  bool is_here = (size_t)(in->end - in->at) >= strlen(token) && memcmp(in->at, token, strlen(token)) == 0;
  if (is_here)
    in->at += strlen(token);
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
  in->failed |= exponent < 0 || exponent > MAX_POWER;
  for (; exponent > 0 && !in->failed; exponent--)
    power = times(in, power, base);
  return power;
}

static wide take_digits(reader *in) {
  int base = take(in, "0x") || take(in, "0X") ? 16 : 10;
  const char *start = in->at;
  wide value = 0;
  for (; in->at < in->end; in->at++) {
    int letter = tolower((unsigned char)*in->at);
    if (base == 16 ? !isxdigit(letter) : !isdigit(letter))
      break;
    int digit = isdigit(letter) ? letter - '0' : letter - 'a' + 10;
    value = plus(in, times(in, value, base), digit);
  }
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
  for (;;) {
    if (take(in, "+"))
      value = plus(in, value, take_product(in));
    else if (take(in, "-"))
      value = plus(in, value, times(in, take_product(in), -1));
    else
      return value;
  }
}

// A shift binds more loosely than a sum in C, which few expect. So only a power may follow one.
static wide take_shift(reader *in) {
  wide value = take_sum(in);
  return take(in, "<<") ? times(in, value, raise_to(in, 2, take_power(in))) : value;
}

bool expression_evaluate(const char *text, size_t length, uint64_t *value) {
  reader in = {.at = text, .end = text + length};
  wide result = length <= MAX_EXPRESSION_LENGTH ? take_shift(&in) : 0;
  take(&in, ""); // spaces at the end
  *value = (uint64_t)result;
  return !in.failed && in.at == in.end && result >= 1 && result <= (wide)1 << 64;
}
