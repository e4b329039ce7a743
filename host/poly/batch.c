#include "poly/batch.h"

#include "base/array.h"

static const char *const names[] = {"the first operand", "the second operand"};

static rmk_status check_lengths(const rmk_plan_options *options, const rmk_array *const operands[2]) {
  size_t limit = options->ring == RMK_PLAIN ? MAX_PLAIN_LENGTH : MAX_RING_LENGTH;
  for (int side = 0; side < 2; side++) {
    RMK_TRY(array_check_shape(operands[side], names[side]));
    size_t length = array_length(operands[side]);
    if (length < 1 || length > limit)
      return FAIL(RMK_ERROR_ARGUMENT, "%s has %zu coefficients, but this ring takes 1 to %zu", names[side],
                  length, limit);
    if (options->length && length != options->length)
      return FAIL(RMK_ERROR_ARGUMENT, "%s has %zu coefficients, but the parameters fix N at %zu", names[side],
                  length, options->length);
  }
  if (options->ring != RMK_PLAIN && array_length(operands[0]) != array_length(operands[1]))
    return FAIL(RMK_ERROR_ARGUMENT,
                "the operands have %zu and %zu coefficients, but only plain products take "
                "unequal lengths",
                array_length(operands[0]), array_length(operands[1]));
  return RMK_OK;
}

static rmk_status result_type(const rmk_plan_options *options, rmk_type a, rmk_type b, rmk_type *type) {
  if (type_is_integer(a) && type_is_integer(b)) {
    *type = options->modulus_count ? RMK_UINT32 : RMK_INT64;
    for (size_t i = 0; i < options->modulus_count; i++)
      if (options->moduli[i] - 1 > UINT32_MAX)
        *type = RMK_UINT64;
    return RMK_OK;
  }
  if (options->modulus_count || options->a_bound || options->b_bound)
    return FAIL(RMK_ERROR_ARGUMENT, "%s is %s, but a modulus or a bound needs integers",
                names[type_is_integer(a)], type_name(type_is_integer(a) ? b : a));
  bool single = type_is_single(a) && type_is_single(b);
  if (type_is_complex(a) || type_is_complex(b))
    *type = single ? RMK_COMPLEX64 : RMK_COMPLEX128;
  else
    *type = single ? RMK_FLOAT32 : RMK_FLOAT64;
  return RMK_OK;
}

// The extent of the axis `depth` places before the last; a missing axis has 1.
static size_t extent_at(const rmk_array *array, size_t depth) {
  return depth < array->rank ? array->shape[array->rank - 1 - depth] : 1;
}

static rmk_status count_residues(const rmk_plan *plan, const rmk_array *const operands[2],
                                 batch_shape *shape) {
  size_t moduli = shape->residues[SUMS] = plan_residues(plan);
  for (int side = 0; side < 2; side++) {
    shape->residues[side] = moduli > 1 ? extent_at(operands[side], 1) : 1;
    if (shape->residues[side] != moduli && shape->residues[side] != 1)
      return FAIL(RMK_ERROR_ARGUMENT,
                  "%s has the shape %s, but with %zu moduli the axis before the last must be %zu",
                  names[side], array_shape_text(operands[side]).text, moduli, moduli);
  }
  return RMK_OK;
}

// Axes are added from the inside out, at the front of the list.
static void add_axis(batch_shape *shape, const size_t extents[3], size_t extent, bool is_sum) {
  batch_axis axis = {.extent = extent}, *inner = shape->axes;
  bool merges = shape->rank > 1;
  for (int i = 0; i < 3; i++) {
    axis.strides[i] = extents[i] == 1 ? 0 : shape->rows[i];
    shape->rows[i] *= extents[i];
    merges = merges && axis.strides[i] == inner->strides[i] * inner->extent;
  }
  if (extent == 1 && !is_sum)
    return;
  if (merges) {
    inner->extent *= extent;
    return;
  }
  for (size_t i = shape->rank++; i > 0; i--)
    shape->axes[i] = shape->axes[i - 1];
  shape->axes[0] = axis;
}

static rmk_status broadcast(const rmk_array *a, const rmk_array *b, size_t inner_axes, bool sum,
                            batch_shape *shape) {
  size_t rank = MAX(MAX(a->rank, b->rank), inner_axes);
  if (sum && rank == inner_axes)
    return FAIL(RMK_ERROR_ARGUMENT, "the shapes %s and %s have no axis to sum along",
                array_shape_text(a).text, array_shape_text(b).text);
  shape->result.rank = rank - sum;
  if (!sum)
    add_axis(shape, (size_t[]){1, 1, 1}, 1, true);
  for (size_t depth = inner_axes; depth < rank; depth++) {
    size_t from_a = extent_at(a, depth), from_b = extent_at(b, depth), extent = from_a == 1 ? from_b : from_a;
    if (from_b != 1 && from_b != extent)
      return FAIL(RMK_ERROR_ARGUMENT, "the shapes %s and %s do not broadcast: %zu meets %zu",
                  array_shape_text(a).text, array_shape_text(b).text, from_a, from_b);
    bool is_sum = sum && depth == inner_axes;
    add_axis(shape, (size_t[]){from_a, from_b, is_sum ? 1 : extent}, extent, is_sum);
    if (!is_sum)
      shape->result.shape[rank - 1 - depth] = extent;
  }
  if (shape->rank == 1) {
    shape->axes[shape->rank++] = shape->axes[0];
    shape->axes[0] = (batch_axis){.extent = 1};
  }
  return RMK_OK;
}

rmk_status batch_shape_of(const rmk_plan *plan, const rmk_array *a, const rmk_array *b, batch_shape *shape) {
  if (!plan)
    return FAIL(RMK_ERROR_ARGUMENT, "plan is NULL");
  const rmk_array *const operands[2] = {a, b};
  const rmk_plan_options *options = &plan->options;
  rmk_array *result = &shape->result;
  *shape = (batch_shape){.rows = {1, 1, 1}};
  RMK_TRY(check_lengths(options, operands));
  RMK_TRY(result_type(options, a->type, b->type, &result->type));
  RMK_TRY(count_residues(plan, operands, shape));
  RMK_TRY(broadcast(a, b, plan_residues(plan) > 1 ? 2 : 1, options->sum, shape));
  if (batch_terms(shape) < 1 || batch_terms(shape) > MAX_TERMS)
    return FAIL(RMK_ERROR_ARGUMENT, "the sum has %zu terms, but needs 1 to %zu", batch_terms(shape),
                MAX_TERMS);
  result->shape[result->rank - 1] = array_length(a) + (options->ring == RMK_PLAIN ? array_length(b) - 1 : 0);
  if (plan_residues(plan) > 1)
    result->shape[result->rank - 2] = plan_residues(plan);
  return array_check_shape(result, "the result");
}

rmk_status rmk_mul_shape(const rmk_plan *plan, const rmk_array *a, const rmk_array *b, rmk_array *out) {
  if (!out)
    return FAIL(RMK_ERROR_ARGUMENT, "out is NULL");
  batch_shape shape;
  RMK_TRY(batch_shape_of(plan, a, b, &shape));
  shape.result.place = out->place;
  shape.result.data = out->data;
  *out = shape.result;
  return RMK_OK;
}
