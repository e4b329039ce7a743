#include "support/oracle.h"

#include <flint/fmpz_poly.h>
#include <string.h>

void set_element(const rmk_array *array, size_t index, uint64_t value) {
  size_t size = rmk_type_size(array->type);
  if (size == 1)
    ((uint8_t *)array->data)[index] = (uint8_t)value;
  else if (size == 2)
    ((uint16_t *)array->data)[index] = (uint16_t)value;
  else if (size == 4)
    ((uint32_t *)array->data)[index] = (uint32_t)value;
  else
    ((uint64_t *)array->data)[index] = value;
}

uint64_t element_bits(const rmk_array *array, size_t index) {
  size_t size = rmk_type_size(array->type);
  return size == 1   ? ((uint8_t *)array->data)[index]
         : size == 2 ? ((uint16_t *)array->data)[index]
         : size == 4 ? ((uint32_t *)array->data)[index]
                     : ((uint64_t *)array->data)[index];
}

static void get_element(fmpz_t value, const rmk_array *array, size_t index) {
  size_t size = rmk_type_size(array->type);
  uint64_t bits = element_bits(array, index);
  uint64_t sign = UINT64_C(1) << (8 * size - 1);
  bool is_signed = array->type == RMK_INT8 || array->type == RMK_INT16 || array->type == RMK_INT32 ||
                   array->type == RMK_INT64;
  if (is_signed)
    fmpz_set_si(value, (slong)((bits ^ sign) - sign));
  else
    fmpz_set_ui(value, bits);
}

// position[d] is the index along the axis d places before the last.
static void get_polynomial(fmpz_poly_t polynomial, const rmk_array *array, const size_t *position) {
  size_t length = array->shape[array->rank - 1], first = 0, stride = length;
  for (size_t depth = 1; depth < array->rank; depth++) {
    size_t extent = array->shape[array->rank - 1 - depth];
    first += position[depth] % extent * stride;
    stride *= extent;
  }
  fmpz_t value;
  fmpz_init(value);
  fmpz_poly_zero(polynomial);
  for (size_t i = length; i-- > 0;) {
    get_element(value, array, first + i);
    fmpz_poly_set_coeff_fmpz(polynomial, (slong)i, value);
  }
  fmpz_clear(value);
}

static size_t extent_of(const rmk_array *array, size_t depth) {
  return depth < array->rank ? array->shape[array->rank - 1 - depth] : 1;
}

// Sets `sum` to the plain product or sum of products in one row of the result, and gives that row's modulus.
static uint64_t plain_row(fmpz_poly_t sum, const rmk_plan_options *options, const rmk_array *a,
                          const rmk_array *b, const rmk_array *product, size_t row) {
  size_t position[RMK_MAX_RANK + 1] = {0}, sum_depth = options->modulus_count > 1 ? 2 : 1;
  for (size_t depth = 1; depth < product->rank; row /= extent_of(product, depth++))
    position[depth + (options->sum && depth >= sum_depth)] = row % extent_of(product, depth);
  size_t terms = options->sum ? MAX(extent_of(a, sum_depth), extent_of(b, sum_depth)) : 1;
  fmpz_poly_t x, y;
  fmpz_poly_init(x);
  fmpz_poly_init(y);
  fmpz_poly_zero(sum);
  for (size_t term = 0; term < terms; term++, position[sum_depth]++) {
    get_polynomial(x, a, position);
    get_polynomial(y, b, position);
    fmpz_poly_mul(x, x, y);
    fmpz_poly_add(sum, sum, x);
  }
  fmpz_poly_clear(x);
  fmpz_poly_clear(y);
  return options->modulus_count ? options->moduli[sum_depth == 2 ? position[1] : 0] : 0;
}

void assert_product(const rmk_plan_options *options, const rmk_array *a, const rmk_array *b,
                    const rmk_array *product, const char *label) {
  size_t length = extent_of(product, 0),
         rows = rmk_array_size(product) / rmk_type_size(product->type) / length;
  fmpz_poly_t sum;
  fmpz_t expected, other, modulus;
  fmpz_poly_init(sum);
  fmpz_init(expected);
  fmpz_init(other);
  fmpz_init(modulus);
  for (size_t row = 0; row < rows; row++) {
    fmpz_set_ui(modulus, plain_row(sum, options, a, b, product, row) - 1);
    fmpz_add_ui(modulus, modulus, 1);
    for (size_t i = 0; i < length; i++) {
      fmpz_poly_get_coeff_fmpz(expected, sum, (slong)i);
      fmpz_poly_get_coeff_fmpz(other, sum, (slong)(i + length));
      (options->ring == RMK_NEGACYCLIC ? fmpz_sub : fmpz_add)(expected, expected, other);
      if (options->modulus_count)
        fmpz_mod(expected, expected, modulus);
      get_element(other, product, row * length + i);
      if (!fmpz_equal(expected, other))
        fail_msg("%s, ring %d, length %zu, modulus %s: row %zu coefficient %zu is %s, not %s", label,
                 options->ring, length, fmpz_get_str(NULL, 10, modulus), row, i,
                 fmpz_get_str(NULL, 10, other), fmpz_get_str(NULL, 10, expected));
    }
  }
  fmpz_poly_clear(sum);
  fmpz_clear(expected);
  fmpz_clear(other);
  fmpz_clear(modulus);
}
