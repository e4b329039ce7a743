#include "arrays/text/numeral.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#define EXACT_IN_DOUBLES (UINT64_C(1) << 53)
#define SHORTENED_FROM 1000000 // %g and spreadsheets drop digits only from here on
#define MAX_EXPONENT 100000    // a larger one is taken for this, so that it cannot overflow
#define NOT_A_DIGIT 16         // in either base

__extension__ typedef unsigned __int128 wide;

static unsigned digit_value(char c) {
  if (c >= '0' && c <= '9')
    return (unsigned)(c - '0');
  return isxdigit((unsigned char)c) ? (unsigned)(tolower((unsigned char)c) - 'a' + 10) : NOT_A_DIGIT;
}

static const char *skip_digits(const char *text, const char *end, unsigned base) {
  while (text < end && digit_value(*text) < base)
    text++;
  return text;
}

static void push_digit(numeral *number, unsigned digit) {
  wide next = (wide)number->magnitude * number->base + digit;
  number->huge = number->huge || next >> 64;
  number->magnitude = (uint64_t)next;
}

// Whether all that is left is an exponent such as e-3, or nothing.
static bool parse_exponent(const char *text, const char *end, long *exponent) {
  *exponent = 0;
  if (text == end)
    return true;
  if (tolower((unsigned char)*text++) != 'e' || text == end)
    return false;
  long sign = *text == '-' ? -1 : 1;
  if (*text == '-' || *text == '+')
    text++;
  if (text == end || skip_digits(text, end, 10) != end)
    return false;
  for (; text < end; text++)
    *exponent = MIN(*exponent * 10 + (*text - '0'), MAX_EXPONENT);
  *exponent *= sign;
  return true;
}

static numeral_kind parse_fraction(numeral *number, const char *text, const char *end) {
  const char *point = skip_digits(text, end, 10);
  const char *last = point < end && *point == '.' ? skip_digits(point + 1, end, 10) : point;
  bool has_point = last > point;
  bool has_digits = last - text > (has_point ? 1 : 0);
  long exponent;
  if (!has_digits || !parse_exponent(last, end, &exponent))
    return NUMERAL_NONE;
  long whole_digits = (point - text) + exponent; // before the point, once the exponent has moved it
  for (; text < last; text++) {
    if (*text == '.')
      continue;
    if (whole_digits-- > 0)
      push_digit(number, digit_value(*text));
    else if (*text != '0')
      return NUMERAL_FRACTION;
  }
  // Zeros that the exponent adds may stand for digits that were dropped.
  uint64_t doubtful_from = whole_digits > 0 ? SHORTENED_FROM : EXACT_IN_DOUBLES;
  for (; whole_digits > 0 && number->magnitude && !number->huge; whole_digits--)
    push_digit(number, 0);
  return number->huge || number->magnitude >= doubtful_from ? NUMERAL_ROUNDED : NUMERAL_INTEGER;
}

numeral numeral_parse_in(unsigned base, const char *text, size_t length) {
  const char *end = text + length;
  numeral number = {.base = base, .negative = length && *text == '-'};
  if (length && (*text == '-' || *text == '+'))
    text++;
  if (end - text == 3 && (strncasecmp(text, "nan", 3) == 0 || strncasecmp(text, "inf", 3) == 0))
    return (numeral){.kind = NUMERAL_FRACTION};
  if (end - text > 2 && strncasecmp(text, "0x", 2) == 0) {
    number.base = 16;
    text += 2;
  }
  if (text < end && skip_digits(text, end, number.base) == end) {
    number.kind = NUMERAL_INTEGER;
    number.digits = text;
    number.digit_count = (size_t)(end - text);
    for (; text < end; text++)
      push_digit(&number, digit_value(*text));
  } else if (number.base == 10) {
    number.kind = parse_fraction(&number, text, end);
  }
  return number;
}

uint64_t numeral_residue(const numeral *number, uint64_t q) {
  uint64_t residue = q ? number->magnitude % q : number->magnitude;
  if (q && number->huge) {
    residue = 0;
    for (size_t i = 0; i < number->digit_count; i++)
      residue = (uint64_t)(((wide)residue * number->base + digit_value(number->digits[i])) % q);
  }
  return number->negative && residue ? q - residue : residue;
}
