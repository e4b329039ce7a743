#include "arrays/floats.h"

#include "base/array.h"
#include <float.h>
#include <math.h>
#include <string.h>

// A row drowns if this share of its nonzero coefficients would keep under a quarter of their bits beside its
// largest.
#define DROWNED_SHARE 0.25

static int precision_of(const rmk_array *array) {
  return type_is_single(array->type) ? FLT_MANT_DIG : DBL_MANT_DIG;
}

static double part_at(const rmk_array *array, const void *parts, size_t i) {
  return type_is_single(array->type) ? (double)((const float *)parts)[i] : ((const double *)parts)[i];
}

rmk_status floats_to_integers(const char *path, const rmk_array *array, size_t first_row, void *rows,
                              size_t size) {
  size_t width = rmk_type_size(array->type);
  double exact_below = ldexp(1, precision_of(array));
  for (size_t i = 0; i < size / width; i++) {
    double value = part_at(array, rows, i);
    if (!(fabs(value) < exact_below) || value != trunc(value))
      return FAIL(RMK_ERROR_FORMAT, "%s row %zu (from 0) has %.17g, which %s", path,
                  first_row + i / array_length(array), value,
                  isfinite(value) && value == trunc(value)
                      ? "may have lost digits as a float: save the array as integers"
                      : "is not an integer, which a modulus needs");
    int64_t wide = (int64_t)value;
    int32_t narrow = (int32_t)wide;
    if (width == sizeof wide)
      memcpy((char *)rows + i * width, &wide, sizeof wide);
    else
      memcpy((char *)rows + i * width, &narrow, sizeof narrow);
  }
  return RMK_OK;
}

static double magnitude_at(const rmk_array *array, const void *rows, size_t i) {
  return type_is_complex(array->type)
             ? fabs(part_at(array, rows, 2 * i)) + fabs(part_at(array, rows, 2 * i + 1))
             : fabs(part_at(array, rows, i));
}

void floats_find_hazards(const rmk_array *array, size_t first_row, const void *rows, size_t size,
                         float_hazards *found) {
  size_t length = array_length(array);
  for (size_t row = 0; length && row < size / rmk_type_size(array->type) / length; row++) {
    double largest = 0;
    size_t nonzero = 0, drowned = 0;
    for (size_t i = row * length; i < (row + 1) * length; i++) {
      double magnitude = magnitude_at(array, rows, i);
      largest = MAX(largest, magnitude);
      if (!isfinite(magnitude) && !found->not_finite)
        found->not_finite = first_row + row + 1;
    }
    double least = isfinite(largest) ? ldexp(largest, -precision_of(array) * 3 / 4) : 0;
    for (size_t i = row * length; i < (row + 1) * length; i++) {
      double magnitude = magnitude_at(array, rows, i);
      if (magnitude > 0)
        nonzero++;
      if (magnitude > 0 && magnitude < least)
        drowned++;
    }
    if (drowned && (double)drowned >= DROWNED_SHARE * (double)nonzero && !found->drowning)
      found->drowning = first_row + row + 1;
  }
}
