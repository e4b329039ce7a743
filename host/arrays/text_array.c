#include "arrays/text_array.h"

#include "arrays/numeral.h"
#include "base/array.h"
#include "files/unicode.h"
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// The first field of each kind, where there is one.
typedef struct {
  const text_field *fraction, *rounded, *negative, *above_int64, *beyond_64_bits;
} survey;

static rmk_status refuse(const char *path, const text_field *field, const char *why) {
  return FAIL(RMK_ERROR_FORMAT, "%s line %u: '%.*s' %s", path, field->line, (int)MIN(field->length, 60),
              field->text, why);
}

static bool could_group_thousands(const text_field *field) {
  const char *digits = field->text + (field->text[0] == '-');
  size_t before = strspn(digits, "0123456789");
  return before >= 1 && before <= 3 && digits[0] != '0' && digits[before] == '.' &&
         field->text + field->length == digits + before + 4 && strspn(digits + before + 1, "0123456789") == 3;
}

static void note(const text_field **first, const text_field *field, bool applies) {
  if (applies && !*first)
    *first = field;
}

static rmk_status survey_fields(const char *path, const text_table *table, survey *seen) {
  *seen = (survey){0};
  for (const text_field *field = table->fields; field < table->fields + table->count; field++) {
    numeral number = numeral_parse(field->text, field->length);
    if (number.kind == NUMERAL_NONE)
      return refuse(path, field,
                    strncmp(field->text, "...", 3) == 0
                        ? "stands for coefficients that were left out: use numpy.savetxt"
                        : "is not a number");
    if (table->semicolons && could_group_thousands(field))
      return refuse(path, field, "could have a decimal point or a thousands separator: write it without");
    note(&seen->fraction, field, number.kind == NUMERAL_FRACTION);
    note(&seen->rounded, field, number.kind == NUMERAL_ROUNDED);
    note(&seen->negative, field, number.negative && number.magnitude);
    note(&seen->above_int64, field, !number.negative && number.magnitude > INT64_MAX);
    note(&seen->beyond_64_bits, field,
         number.huge || (number.negative && number.magnitude > UINT64_C(1) << 63));
  }
  return RMK_OK;
}

static size_t level_of(const rmk_plan_options *ring) {
  return ring->level ? ring->level : ring->modulus_count;
}

static rmk_status group_lines(const char *path, const rmk_plan_options *ring, size_t components,
                              rmk_array *array) {
  size_t lines = array->shape[0], length = array->shape[1];
  size_t residues = lines > 1 || components > 1 ? MAX(level_of(ring), 1) : 1;
  if (lines % (residues * components))
    return FAIL(RMK_ERROR_FORMAT, "%s has %zu lines, but with %zu moduli each %s takes %zu", path, lines,
                residues, components > 1 ? "ciphertext" : "polynomial", residues * components);
  *array = (rmk_array){.rank = 1, .shape = {lines / residues / components}};
  if (components > 1)
    array->shape[array->rank++] = components;
  if (ring->modulus_count > 1)
    array->shape[array->rank++] = residues;
  array->shape[array->rank++] = length;
  return RMK_OK;
}

// A lone polynomial or ciphertext has no batch axis, unless a sum needs one.
static rmk_status set_shape(const char *path, const text_table *table, const rmk_plan_options *ring,
                            size_t components, rmk_array *array) {
  size_t row_axes = 1U + (ring->modulus_count > 1) + (components > 1);
  *array = (rmk_array){.rank = table->rank};
  memcpy(array->shape, table->shape, sizeof array->shape);
  if (table->rank == 2)
    RMK_TRY(group_lines(path, ring, components, array));
  if (array->shape[0] == 1 && array->rank > row_axes + ring->sum)
    memmove(array->shape, array->shape + 1, --array->rank * sizeof *array->shape);
  return RMK_OK;
}

static rmk_status convert_floats(const text_table *table, rmk_array *array) {
  double *values;
  RMK_TRY(ALLOCATE(values, table->count));
  for (size_t i = 0; i < table->count; i++)
    values[i] = strtod(table->fields[i].text, NULL);
  array->type = RMK_FLOAT64;
  array->data = values;
  return RMK_OK;
}

// With no moduli, the values are kept modulo 2^64, which is their two's complement.
static rmk_status convert_integers(const text_table *table, const uint64_t *moduli, size_t modulus_count,
                                   rmk_array *array) {
  size_t length = array_length(array), copies = 1;
  if (modulus_count > 1 && array->shape[array->rank - 2] == 1)
    array->shape[array->rank - 2] = copies = modulus_count;
  uint64_t *values;
  RMK_TRY(ALLOCATE(values, table->count * copies));
  for (size_t i = 0; i < table->count * copies; i++) {
    const text_field *field = &table->fields[i / length / copies * length + i % length];
    numeral number = numeral_parse(field->text, field->length);
    values[i] = numeral_residue(&number, modulus_count ? moduli[i / length % modulus_count] : 0);
  }
  array->data = values;
  return RMK_OK;
}

rmk_status text_array_convert(const char *path, const text_array *text, const rmk_plan_options *ring,
                              size_t components, rmk_array *array) {
  const text_table *table = &text->table;
  survey seen;
  RMK_TRY(survey_fields(path, table, &seen));
  RMK_TRY(set_shape(path, table, ring, components, array));
  if (seen.fraction)
    return ring->modulus_count ? refuse(path, seen.fraction, "is not an integer, which a modulus needs")
                               : convert_floats(table, array);
  if (seen.rounded)
    return refuse(path, seen.rounded, "may have lost digits: write integers in full, as fmt='%d' does");
  const text_field *too_wide = seen.beyond_64_bits ? seen.beyond_64_bits
                               : seen.negative     ? seen.above_int64
                                                   : NULL;
  if (too_wide && !ring->modulus_count)
    return refuse(path, too_wide, "does not fit in int64: give a modulus");
  array->type = too_wide || seen.above_int64 ? RMK_UINT64 : RMK_INT64;
  return convert_integers(table, ring->moduli, too_wide ? level_of(ring) : 0, array);
}

rmk_status text_array_parse(const char *path, text_array *text) {
  RMK_TRY(unicode_decode(path, &text->source));
  return text_table_parse(path, (char *)text->source.data, &text->table);
}

void text_array_free(text_array *text) {
  free(text->table.fields);
  text->table.fields = NULL;
  bytes_free(&text->source);
}

static int print_element(char *text, size_t size, rmk_type type, const void *elements, size_t i) {
  const float *floats = elements;
  const double *doubles = elements;
  switch (type) {
  case RMK_INT8: // a signed result of under 64 bits is a residue, and so not negative
  case RMK_UINT8:
    return snprintf(text, size, "%u", ((const uint8_t *)elements)[i]);
  case RMK_INT16:
  case RMK_UINT16:
    return snprintf(text, size, "%u", ((const uint16_t *)elements)[i]);
  case RMK_INT32:
  case RMK_UINT32:
    return snprintf(text, size, "%" PRIu32, ((const uint32_t *)elements)[i]);
  case RMK_UINT64:
    return snprintf(text, size, "%" PRIu64, ((const uint64_t *)elements)[i]);
  case RMK_FLOAT32:
    return snprintf(text, size, "%.9g", (double)floats[i]);
  case RMK_FLOAT64:
    return snprintf(text, size, "%.17g", doubles[i]);
  case RMK_COMPLEX64:
    return snprintf(text, size, "%.9g%+.9gj", (double)floats[2 * i], (double)floats[2 * i + 1]);
  case RMK_COMPLEX128:
    return snprintf(text, size, "%.17g%+.17gj", doubles[2 * i], doubles[2 * i + 1]);
  default:
    return snprintf(text, size, "%" PRId64, ((const int64_t *)elements)[i]);
  }
}

rmk_status text_array_write(output_file *file, const rmk_array *array, const void *elements, size_t count) {
  const size_t longest = 64;
  char block[1 << 16];
  size_t used = 0;
  for (size_t i = 0; i < count; i++) {
    used += (size_t)print_element(block + used, longest, array->type, elements, i);
    block[used++] = (i + 1) % array_length(array) ? ' ' : '\n';
    if (used + longest > sizeof block || i + 1 == count) {
      RMK_TRY(output_write(file, block, used));
      used = 0;
    }
  }
  return RMK_OK;
}
