#include "seal/evaluator/slots.h"

#include "base/array.h"
#include "base/modular.h"
#include <inttypes.h>
#include <math.h>
#include <string.h>

rmk_status slots_check_array(const seal_parameters *parameters, const rmk_array *values, const char *name) {
  RMK_TRY(array_check_input(values, name));
  if (!parameters->slots)
    return FAIL(RMK_ERROR_ARGUMENT, "the plain modulus allows no batching, so there are no slots for %s",
                name);
  if (values->place != RMK_HOST || values->rank > 2 || !rmk_array_size(values))
    return FAIL(
        RMK_ERROR_ARGUMENT,
        "%s must be dense in host memory, and have one or two axes and some elements, not the shape %s", name,
        array_shape_text(values).text);
  return RMK_OK;
}

// An element, exactly.
typedef struct {
  long double real, imaginary;
} wide_number;

static long double real_at(const void *parts, bool is_single, size_t index) {
  return is_single ? ((const float *)parts)[index] : ((const double *)parts)[index];
}

static wide_number element_at(const rmk_array *values, size_t index) {
  rmk_type type = values->type;
  if (type_is_complex(type))
    return (wide_number){real_at(values->data, type_is_single(type), 2 * index),
                         real_at(values->data, type_is_single(type), 2 * index + 1)};
  if (!type_is_integer(type))
    return (wide_number){.real = real_at(values->data, type_is_single(type), index)};
  uint64_t bits = 0, largest = type_largest(type);
  memcpy(&bits, (const char *)values->data + index * rmk_type_size(type), rmk_type_size(type));
  return (wide_number){.real = bits > largest ? -(long double)(~bits & largest) - 1 : (long double)bits};
}

rmk_status slot_from_element(const seal_parameters *parameters, const rmk_array *values, size_t index,
                             slot *value) {
  wide_number x = element_at(values, index);
  uint64_t t = parameters->plain_modulus;
  if (!isfinite(x.real) || !isfinite(x.imaginary))
    return FAIL(RMK_ERROR_RANGE, "value %zu (from 0) is not finite", index);
  if (parameters->scheme == RMK_SEAL_CKKS) {
    *value = (slot){.number = {(double)x.real, (double)x.imaginary}};
    return RMK_OK;
  }
  if (x.imaginary != 0 || x.real != floorl(x.real) || fabsl(x.real) >= t)
    return FAIL(RMK_ERROR_RANGE,
                "value %zu (from 0) is %.19Lg, but a slot holds an integer of magnitude below %" PRIu64,
                index, x.real, t);
  uint64_t magnitude = (uint64_t)fabsl(x.real);
  *value = (slot){.residue = x.real < 0 ? mod_negate(magnitude, t) : magnitude};
  return RMK_OK;
}

bool slot_is_zero(const seal_parameters *parameters, slot value) {
  return parameters->scheme == RMK_SEAL_CKKS ? value.number.real == 0 && value.number.imaginary == 0
                                             : value.residue == 0;
}
