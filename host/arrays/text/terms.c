#include "arrays/text/terms.h"

#include <ctype.h>
#include <stdlib.h>

#define HEX_DIGITS DIGITS "ABCDEF"

static text_word number_at(const char *at) {
  const char *end = at + strspn(at, DIGITS ".");
  if (starts_with(at, "0x") && isxdigit((unsigned char)at[2])) {
    end = at + 2 + strspn(at + 2, HEX_DIGITS "abcdef");
  } else if (end > at && tolower((unsigned char)*end) == 'e') {
    const char *exponent = is_one_of(end[1], "+-") ? end + 2 : end + 1;
    if (isdigit((unsigned char)*exponent))
      end = exponent + strspn(exponent, DIGITS);
  }
  return (text_word){at, (size_t)(end - at), end > at ? end : NULL};
}

// A number, (-3) or PARI's Mod(3, 17).
static text_word coefficient_at(const char *at, text_word *modulus) {
  bool is_residue = starts_with(at, "Mod(");
  *modulus = (text_word){0};
  if (!is_residue && *at != '(')
    return number_at(at);
  text_word number = word_field(at + strlen(is_residue ? "Mod(" : "("));
  const char *end = number.end;
  if (is_residue && *end == ',') {
    *modulus = word_field(past_blanks(end + 1));
    end = word_is_number(*modulus) ? modulus->end : "";
  }
  number.end = *end == ')' && word_is_number(number) ? end + 1 : NULL;
  return number;
}

bool terms_start_at(const char *at) {
  text_word modulus, name = word_name(at), number = coefficient_at(at, &modulus);
  if (is_one_of(*at, OPENERS))
    return number.end && *number.end == '*';
  return number.end || !name.end || *name.end != '(';
}

rmk_status terms_skip_exponent_line(const text_table *table, terms *seen, const char **at) {
  if (seen->exponents_left)
    return TEXT_FAIL(table, seen->exponent_line,
                     "has an exponent that is above no variable: write it as x^2");
  const char *line = *at, *end = line + strspn(line, DIGITS " ");
  size_t indent = strspn(line, " ");
  seen->exponent_line = NULL;
  bool is_indented_digits = indent && line + indent < end && *end == '\n';
  // The first exponent stands one column to the right of its variable.
  if (!is_indented_digits || word_line(end + 1).length < indent || !isalpha((unsigned char)end[indent]))
    return RMK_OK;
  for (const char *digit = line + indent; digit < end; digit++)
    if (*digit != ' ' && digit[-1] == ' ')
      seen->exponents_left++;
  seen->exponent_line = line;
  *at = end + 1;
  return RMK_OK;
}

// What follows a ^: 2, (2) or {2}.
static size_t take_written_exponent(const char *start, const char **at) {
  const char *closer = "";
  if (is_one_of(*start, "({"))
    closer = *start++ == '(' ? ")" : "}";
  text_word digits = number_at(start);
  if (!digits.end || strncmp(digits.end, closer, strlen(closer)) != 0)
    return NOT_A_COUNT;
  *at = digits.end + strlen(closer);
  return word_as_count(digits);
}

// The exponent of the variable that ends at `at`: after a ^, or on the line above, or else 1.
static size_t take_exponent(terms *seen, const char **at) {
  const char *next = past_blanks(*at);
  if (*next == '^') {
    seen->has_operator = true;
    return take_written_exponent(past_blanks(next + 1), at);
  }
  if (!seen->exponent_line)
    return 1;
  text_word above = word_line(seen->exponent_line);
  size_t column = (size_t)(*at - above.end - 1);
  if (column >= above.length || above.text[column] == ' ' || above.text[column - 1] != ' ')
    return 1;
  seen->exponents_left--;
  return word_as_count(number_at(above.text + column));
}

// A file has one variable. It is a letter, or one such as Sage's xbar. A longer name must be a factor or have
// an exponent, lest any word be a variable; and i and j are taken for the imaginary unit.
static rmk_status take_variable(const text_table *table, terms *seen, text_word name, bool is_factor) {
  const text_word *known = &seen->variable;
  if (known->end && (known->length != name.length || memcmp(known->text, name.text, name.length) != 0))
    return TEXT_FAIL(table, name.text, "has '%.*s', but the variable is '%.*s'", QUOTED(name),
                     QUOTED(*known));
  bool is_plain = name.length == 1 || (name.length == 4 && starts_with(name.text + 1, "bar"));
  if (!known->end &&
      (word_is_among(name, "i|j|") || !(is_plain || is_factor || *name.end == '^' || *name.end == '*')))
    return TEXT_FAIL(table, name.text, ": '%.*s' is not a number or a variable", QUOTED(name));
  seen->variable = name;
  seen->powers++;
  return RMK_OK;
}

static rmk_status add_term(text_table *table, text_word coefficient, size_t degree, bool negated) {
  if (degree >= MAX_PLAIN_LENGTH)
    return TEXT_FAIL(table, coefficient.text, "has an exponent that is not a whole number from 0 to %zu",
                     MAX_PLAIN_LENGTH - 1);
  text_field field = field_of(table, coefficient, table->row_count - 1, degree);
  field.negated = negated;
  return text_table_add_field(table, field);
}

static rmk_status take_term(text_table *table, terms *seen, const char **at, bool negated) {
  text_word modulus, coefficient = coefficient_at(*at, &modulus);
  const char *next = coefficient.end ? past_blanks(coefficient.end) : *at;
  bool is_factor = coefficient.end && *next == '*';
  text_word name = word_name(past_blanks(is_factor ? next + 1 : next));
  if (name.end && word_label(name.text).end)
    name.end = NULL;
  if (!name.end && (!coefficient.end || is_factor))
    return TEXT_FAIL(table, *at, "has '%.*s' where a term such as 3*x^2 should be", QUOTED(word_line(*at)));
  if (coefficient.end && modulus.end && !text_table_state_modulus(table, modulus.text, modulus.length))
    text_table_note(table, *at, "is modulo %.*s, which is left aside: --mod gives the modulus",
                    QUOTED(modulus));
  if (!coefficient.end)
    coefficient = (text_word){*at, 0, NULL};
  if (name.end)
    RMK_TRY(take_variable(table, seen, name, is_factor));
  seen->has_operator |= name.end && coefficient.end;
  *at = name.end ? name.end : coefficient.end;
  return add_term(table, coefficient, name.end ? take_exponent(seen, at) : 0, negated);
}

// Whether the next line, or the one below its exponents, is indented and starts with a sign, as NumPy wraps a
// poly1d.
static bool goes_on_below(const char *newline) {
  const char *line = newline + 1, *end = line + strspn(line, DIGITS " ");
  if (*line == ' ' && *end == '\n')
    line = end + 1;
  const char *sign = past_blanks(line);
  return sign > line && (starts_with(sign, "+ ") || starts_with(sign, "- "));
}

// A line that ends with a sign goes on in the next.
static rmk_status take_signs(const text_table *table, terms *seen, const char **at, bool *negated) {
  *negated = false;
  while (is_one_of(**at, "+-\n" BLANKS)) {
    char letter = *(*at)++;
    if (letter == '-')
      *negated = !*negated;
    if (letter == '\n')
      RMK_TRY(terms_skip_exponent_line(table, seen, at));
  }
  return RMK_OK;
}

static rmk_status take_sum(text_table *table, terms *seen, const char **at) {
  if (is_one_of(**at, "+-") && (*at)[1] == ' ' && table->row_count > 1)
    text_table_note(table, *at,
                    "starts with a sign, and is taken for a new polynomial: to continue one, end the line "
                    "before with the sign");
  for (;;) {
    bool negated;
    RMK_TRY(take_signs(table, seen, at, &negated));
    RMK_TRY(take_term(table, seen, at, negated));
    const char *next = past_blanks(*at);
    if (*next != '+' && *next != '-' && !(*next == '\n' && goes_on_below(next)))
      return RMK_OK;
    seen->has_operator = true;
    *at = next;
  }
}

// As SEAL's Plaintext::to_string(): 7FFx^3 + 1x^1 + 3.
static rmk_status take_hex_sum(text_table *table, terms *seen, const char **at) {
  size_t last_degree = SIZE_MAX;
  for (;; *at += strlen(" + ")) {
    text_word coefficient = {*at, strspn(*at, HEX_DIGITS), NULL};
    *at += coefficient.length;
    text_word exponent = starts_with(*at, "x^") ? number_at(*at + 2) : (text_word){0};
    size_t degree = exponent.end ? word_as_count(exponent) : 0;
    if (!coefficient.length || degree >= last_degree)
      return TEXT_FAIL(table, *at, "is not as SEAL writes a polynomial in hex, such as 7FFx^3 + 1x^1 + 3");
    RMK_TRY(add_term(table, coefficient, degree, false));
    last_degree = degree;
    if (degree)
      seen->powers++;
    seen->has_operator = true;
    seen->has_letter_digit |= strspn(coefficient.text, DIGITS) < coefficient.length;
    seen->has_long_coefficient |= coefficient.length > 1;
    seen->has_needless_one |= degree == 1 || (degree && word_as_count(coefficient) == 1);
    if (exponent.end)
      *at = exponent.end;
    if (!starts_with(*at, " + "))
      return RMK_OK;
  }
}

static int compare_degrees(const void *a, const void *b) {
  return (int)((const text_field *)a)->degree - (int)((const text_field *)b)->degree;
}

rmk_status terms_parse(text_table *table, terms *seen, const char **at) {
  size_t first = table->field_count;
  RMK_TRY(table->is_hex ? take_hex_sum(table, seen, at) : take_sum(table, seen, at));
  const char *next = past_blanks(*at);
  if (!ends_line(next) && !is_one_of(*next, ",;\"'" CLOSERS) && !word_label(next).end)
    return TEXT_FAIL(table, next,
                     "has '%.*s' after a term: write a polynomial as a sum of terms such as 3*x^2",
                     QUOTED(word_line(next)));
  text_field *fields = table->fields;
  qsort(fields + first, table->field_count - first, sizeof *fields, compare_degrees);
  for (size_t i = first + 1; i < table->field_count; i++)
    if (fields[i].degree == fields[i - 1].degree)
      return TEXT_FAIL(table, table->text + fields[i].start, "has two terms of degree %u: collect them",
                       (unsigned)fields[i].degree);
  return RMK_OK;
}
