#include "arrays/text/array.h"

#include "arrays/text/grammar.h"
#include "arrays/text/layout.h"
#include "arrays/text/numeral.h"
#include "arrays/text/words.h"
#include "base/array.h"
#include "files/unicode.h"
#include <inttypes.h>
#include <stdlib.h>

#define MAX_COEFFICIENTS (MAX_TEXT_BYTES / 2) // once padded: each takes two bytes if written in full

rmk_status text_array_parse(const char *path, const text_options *options, text_array *text) {
  RMK_TRY(unicode_decode(path, &text->source));
  RMK_TRY(text_parse(path, (char *)text->source.data, options, &text->table));
  return text_layout_settle(&text->table, options);
}

void text_array_free(text_array *text) {
  text_table_free(&text->table);
  bytes_free(&text->source);
}

static numeral value_of(const text_table *table, const text_field *field) {
  numeral number = field->length
                       ? numeral_parse_in(table->is_hex ? 16 : 10, table->text + field->start, field->length)
                       : numeral_parse("1", 1);
  number.negative ^= field->negated;
  return number;
}

// The first field of each kind, where there is one.
typedef struct {
  const text_field *fraction, *rounded, *negative, *above_int64, *beyond_64_bits;
} survey;

static rmk_status refuse(const text_table *table, const text_field *field, const char *why) {
  text_word word = word_of(table, field);
  return TEXT_FAIL(table, word.text, ": '%.*s' %s", QUOTED(word), why);
}

// As in 1.234, where the decimal mark is a comma.
static bool could_group_thousands(const char *text, size_t length) {
  const char *digits = *text == '-' ? text + 1 : text;
  size_t before = strspn(digits, DIGITS);
  return before >= 1 && before <= 3 && digits[0] != '0' && digits[before] == '.' &&
         text + length == digits + before + 4 && strspn(digits + before + 1, DIGITS) == 3;
}

static const char *why_no_number(const text_table *table, const text_field *field) {
  const char *text = table->text + field->start;
  if (starts_with(text, ".."))
    return "stands for coefficients that were left out: save the whole array, as numpy.savetxt does";
  if (*text == '*' && field->length == 1)
    return "scales numbers that have lost digits: write them in full, as MATLAB's writematrix does";
  if (starts_with(text, "###"))
    return "was too wide for its cell: widen the column, or save the sheet as CSV";
  return !field->degree && table->has_bare_lines && table->rows[field->row].length > 1
             ? "is not a number; if the first column names the rows, give --index"
             : "is not a number";
}

static void note_first(const text_field **first, const text_field *field, bool applies) {
  if (applies && !*first)
    *first = field;
}

static rmk_status survey_fields(const text_table *table, survey *seen) {
  *seen = (survey){0};
  for (const text_field *field = table->fields; field < table->fields + table->field_count; field++) {
    numeral number = value_of(table, field);
    if (number.kind == NUMERAL_NONE)
      return refuse(table, field, why_no_number(table, field));
    if (table->has_semicolons && could_group_thousands(table->text + field->start, field->length))
      return refuse(table, field, "could have a decimal point or a thousands separator: write it without");
    note_first(&seen->fraction, field, number.kind == NUMERAL_FRACTION);
    note_first(&seen->rounded, field, number.kind == NUMERAL_ROUNDED);
    note_first(&seen->negative, field, number.negative && number.magnitude);
    note_first(&seen->above_int64, field, !number.negative && number.magnitude > INT64_MAX);
    note_first(&seen->beyond_64_bits, field,
               number.huge || (number.negative && number.magnitude > UINT64_C(1) << 63));
  }
  return RMK_OK;
}

static rmk_status refuse_ragged(const text_table *table, const char *advice) {
  const text_row *row = table->rows;
  while (row->length == table->rows[0].length)
    row++;
  return TEXT_FAIL(table, table->text + row->start, "has %u coefficients, but the lines before it have %u%s",
                   row->length, table->rows[0].length, advice);
}

// Brackets, and the notations that trim zeros, show where a polynomial ends. A bare line may be damaged.
static rmk_status check_padding(text_table *table, size_t length, length_source source, rmk_form form) {
  size_t width = text_table_width(table);
  bool is_bare = table->has_bare_lines || table->has_matrix,
       may_pad = form == RMK_COEFFICIENTS && !table->ends_in_separator;
  if (table->is_ragged && (!may_pad || (is_bare && source == LENGTH_OF_OPERANDS)))
    return refuse_ragged(table, may_pad ? "; --length N pads each with zeros" : "");
  if (!may_pad)
    return TEXT_FAIL(table, NULL, "has %zu numbers to a row, but N is %zu", width, length);
  if (!is_bare || source == LENGTH_OF_OPTION)
    return RMK_OK;
  if (table->row_count > 1 &&
      (source == LENGTH_OF_OPERANDS || (table->row_count == length && !table->is_ragged)))
    return TEXT_FAIL(table, NULL,
                     "has lines of length %zu, but N is %zu: --length %zu pads them with zeros, and "
                     "--columns reads each column as a polynomial",
                     width, length, length);
  text_table_note(
      table, NULL,
      "has fewer than %zu coefficients on a line, and is padded with zeros; --length %zu confirms that",
      length, length);
  return RMK_OK;
}

rmk_status text_array_pad(text_array *text, size_t length, length_source source, rmk_form form) {
  text_table *table = &text->table;
  if (table->is_ragged || text_table_width(table) != length) // a word that is no number is the likelier cause
    RMK_TRY(survey_fields(table, &(survey){0}));
  if (table->says_ntt && form == RMK_COEFFICIENTS)
    return TEXT_FAIL(
        table, table->says_ntt,
        "says that it is in NTT form: give --form ntt --convention openfhe, or --a-form or --b-form");
  if (table->says_coefficients && form != RMK_COEFFICIENTS)
    return TEXT_FAIL(table, table->says_coefficients,
                     "says that it holds coefficients, but the options say NTT form");
  if (text_table_width(table) > length)
    return TEXT_FAIL(table, NULL, "has %zu coefficients in a polynomial, but N is %zu",
                     text_table_width(table), length);
  if (table->is_ragged || text_table_width(table) < length)
    RMK_TRY(check_padding(table, length, source, form));
  if (saturating_product(table->row_count, length) > MAX_COEFFICIENTS)
    return TEXT_FAIL(table, NULL,
                     "makes %zu polynomials of %zu coefficients, which is more than text may hold: use .npy",
                     table->row_count, length);
  table->shape[table->rank - 1] = length;
  return RMK_OK;
}

static size_t level_of(const rmk_plan_options *plan) {
  return plan->level ? plan->level : plan->modulus_count;
}

// Gives a plain list of lines the shape (batch, components, residues, N), without the axes that it does not
// need.
static rmk_status group_lines(const char *path, const rmk_plan_options *plan, size_t components,
                              rmk_array *array) {
  size_t lines = array->shape[0], length = array->shape[1];
  size_t residues = lines > 1 || components > 1 ? MAX(level_of(plan), 1) : 1;
  if (lines % (residues * components))
    return FAIL(RMK_ERROR_FORMAT, "%s has %zu lines, but with %zu moduli each %s takes %zu", path, lines,
                residues, components > 1 ? "ciphertext" : "polynomial", residues * components);
  *array = (rmk_array){.rank = 1, .shape = {lines / residues / components}};
  if (components > 1)
    array->shape[array->rank++] = components;
  if (plan->modulus_count > 1)
    array->shape[array->rank++] = residues;
  array->shape[array->rank++] = length;
  return RMK_OK;
}

// A lone polynomial or ciphertext has no batch axis, unless a sum needs one.
static rmk_status set_shape(const text_table *table, const rmk_plan_options *plan, size_t components,
                            rmk_array *array) {
  size_t unbatched_rank = 1;
  if (plan->modulus_count > 1)
    unbatched_rank++;
  if (components > 1)
    unbatched_rank++;
  if (plan->sum)
    unbatched_rank++;
  *array = (rmk_array){.rank = table->rank};
  memcpy(array->shape, table->shape, sizeof array->shape);
  if (table->rank == 2)
    RMK_TRY(group_lines(table->path, plan, components, array));
  if (array->shape[0] == 1 && array->rank > unbatched_rank) {
    array->rank--;
    memmove(array->shape, array->shape + 1, array->rank * sizeof *array->shape);
  }
  return RMK_OK;
}

static void compare_moduli(text_table *table, const rmk_plan_options *plan) {
  for (size_t i = 0; i < table->modulus_count; i++)
    if (i >= plan->modulus_count || table->moduli[i] != plan->moduli[i])
      text_table_note(table, NULL,
                      "says that it is modulo %" PRIu64 ", but is taken %s; --mod gives the modulus",
                      table->moduli[i], plan->modulus_count ? "modulo another number" : "as integers");
}

static rmk_status convert_floats(const text_table *table, rmk_array *array) {
  size_t length = array_length(array);
  double *values;
  RMK_TRY(ALLOCATE(values, table->row_count * length));
  for (const text_field *field = table->fields; field < table->fields + table->field_count; field++)
    values[field->row * length + field->degree] =
        (field->length ? strtod(table->text + field->start, NULL) : 1) * (field->negated ? -1 : 1);
  array->type = RMK_FLOAT64;
  array->data = values;
  return RMK_OK;
}

// With no moduli, the values are kept modulo 2^64, which is their two's complement.
static rmk_status convert_integers(const text_table *table, const uint64_t *moduli, size_t modulus_count,
                                   rmk_array *array) {
  size_t length = array_length(array), copies = 1;
  if (modulus_count > 1 && array->shape[array->rank - 2] == 1) { // one row is reduced by every modulus
    copies = modulus_count;
    array->shape[array->rank - 2] = copies;
  }
  uint64_t *values;
  RMK_TRY(ALLOCATE(values, table->row_count * copies * length));
  for (const text_field *field = table->fields; field < table->fields + table->field_count; field++) {
    numeral number = value_of(table, field);
    for (size_t row = field->row * copies; row < (field->row + 1) * copies; row++)
      values[row * length + field->degree] =
          numeral_residue(&number, modulus_count ? moduli[row % modulus_count] : 0);
  }
  array->data = values;
  return RMK_OK;
}

rmk_status text_array_convert(text_array *text, const rmk_plan_options *plan, size_t components,
                              rmk_array *array) {
  text_table *table = &text->table;
  survey seen;
  RMK_TRY(survey_fields(table, &seen));
  RMK_TRY(set_shape(table, plan, components, array));
  compare_moduli(table, plan);
  if (seen.fraction)
    return plan->modulus_count ? refuse(table, seen.fraction, "is not an integer, which a modulus needs")
                               : convert_floats(table, array);
  if (seen.rounded)
    return refuse(table, seen.rounded, "may have lost digits: write integers in full, as fmt='%d' does");
  const text_field *too_wide = seen.beyond_64_bits;
  if (!too_wide && seen.negative) // which rules out uint64
    too_wide = seen.above_int64;
  if (too_wide && !plan->modulus_count)
    return refuse(table, too_wide, "does not fit in int64: give a modulus");
  array->type = too_wide || seen.above_int64 ? RMK_UINT64 : RMK_INT64;
  return convert_integers(table, plan->moduli, too_wide ? level_of(plan) : 0, array);
}
