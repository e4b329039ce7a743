// Plans, and every call on one.
#include "python/native.h"

#define MAX_WORDS 64 // moduli
#define OPERANDS 3   // of every operation but the one with a list of keys
#define FIRST_KEY 2  // of that one, after the ciphertext and the exponents

typedef enum {
  MUL,
  TENSOR,
  MUL_ADD,
  NTT,
  NTT_INVERSE,
  ADD,
  SUB,
  NEGATE,
  MUL_SCALAR,
  MUL_SCALAR_ADD,
  DROP_PRIMES,
  AUTOMORPHISM,
  RESCALE,
  CHANGE_BASE,
  DECOMPOSE,
  SWITCH_KEY,
  DOT,
  SUM,
  AUTOMORPHISM_EACH,
  MUL_MONOMIAL,
  MUL_MONOMIAL_EACH,
  SWITCH_KEY_AND_RESCALE,
  APPLY_GALOIS,
  APPLY_GALOIS_MANY,
} operation;

const named_value plan_operations[] = {{"mul", MUL},
                                       {"tensor", TENSOR},
                                       {"mul_add", MUL_ADD},
                                       {"ntt", NTT},
                                       {"ntt_inverse", NTT_INVERSE},
                                       {"add", ADD},
                                       {"sub", SUB},
                                       {"negate", NEGATE},
                                       {"mul_scalar", MUL_SCALAR},
                                       {"mul_scalar_add", MUL_SCALAR_ADD},
                                       {"drop_primes", DROP_PRIMES},
                                       {"automorphism", AUTOMORPHISM},
                                       {"rescale", RESCALE},
                                       {"change_base", CHANGE_BASE},
                                       {"decompose", DECOMPOSE},
                                       {"switch_key", SWITCH_KEY},
                                       {"dot", DOT},
                                       {"sum", SUM},
                                       {"automorphism_each", AUTOMORPHISM_EACH},
                                       {"mul_monomial", MUL_MONOMIAL},
                                       {"mul_monomial_each", MUL_MONOMIAL_EACH},
                                       {"switch_key_and_rescale", SWITCH_KEY_AND_RESCALE},
                                       {"apply_galois", APPLY_GALOIS},
                                       {"apply_galois_many", APPLY_GALOIS_MANY},
                                       {0}};

typedef struct {
  uint64_t values[MAX_WORDS + 1]; // with room for one too many, of which the library complains
  size_t count;
} words;

// For PyArg_ParseTuple: a tuple of integers, each taken modulo 2^64.
static int read_words(PyObject *tuple, void *into) {
  words *list = into;
  Py_ssize_t size = PyTuple_Size(tuple);
  for (list->count = 0; (Py_ssize_t)list->count < size && list->count <= MAX_WORDS && !PyErr_Occurred();
       list->count++)
    list->values[list->count] =
        PyLong_AsUnsignedLongLongMask(PyTuple_GetItem(tuple, (Py_ssize_t)list->count));
  return !PyErr_Occurred();
}

PyObject *tuple_of(const void *values, size_t count) {
  PyObject *tuple = PyTuple_New((Py_ssize_t)count);
  for (size_t i = 0; tuple && i < count; i++) {
    PyObject *number = PyLong_FromUnsignedLongLong(((const uint64_t *)values)[i]);
    if (!number || PyTuple_SetItem(tuple, (Py_ssize_t)i, number) < 0)
      Py_CLEAR(tuple);
  }
  return tuple;
}
_Static_assert(sizeof(size_t) == sizeof(uint64_t), "a shape is read as words");

static PyObject *preset(PyObject *module, PyObject *name) {
  (void)module;
  const char *text = PyUnicode_AsUTF8AndSize(name, NULL);
  rmk_plan_options options = RMK_PLAN_OPTIONS_INIT;
  rmk_status status = text ? rmk_plan_options_preset(&options, text) : RMK_ERROR_ARGUMENT;
  if (status != RMK_OK)
    return native_fail(status);
  return Py_BuildValue("NinKKii", tuple_of(options.moduli, options.modulus_count), options.ring,
                       (Py_ssize_t)options.length, (unsigned long long)options.a_bound,
                       (unsigned long long)options.b_bound, options.convention, options.chain);
}

static PyObject *create_plan(PyObject *module, PyObject *arguments) {
  (void)module;
  PyObject *engine;
  words moduli, roots = {0}, factors = {0};
  rmk_plan_options o = RMK_PLAN_OPTIONS_INIT;
  int chain, sum, tune;
  if (!PyArg_ParseTuple(arguments, "OO&inKKipippO&O&(iii)nKnni", &engine, read_words, &moduli, &o.ring,
                        &o.length, &o.a_bound, &o.b_bound, &o.convention, &chain, &o.method, &sum, &tune,
                        read_words, &roots, read_words, &factors, &o.a_form, &o.b_form, &o.out_form, &o.level,
                        &o.plain_modulus, &o.special_primes, &o.primes_per_digit, &o.order))
    return NULL;
  o.moduli = moduli.values;
  o.modulus_count = moduli.count;
  o.roots = roots.count ? roots.values : NULL;
  o.montgomery_factors = factors.count ? factors.values : NULL;
  o.chain = chain;
  o.sum = sum;
  o.tune = tune;
  PyObject *capsule = owned_create(engine, OWNS_PLAN);
  native_owned *owned = capsule ? owned_of(capsule) : NULL;
  native_call call;
  rmk_status status = RMK_ERROR_ARGUMENT;
  if (owned && engine_enter(owned->shared, &call)) {
    status = rmk_plan_create(owned->shared->engine, &o, &owned->plan);
    engine_leave(owned->shared);
  }
  if (status == RMK_OK)
    return capsule;
  native_fail(status);
  Py_XDECREF(capsule);
  return NULL;
}

// What the operations take besides arrays.
typedef struct {
  int kind, form;
  long long number; // the count to drop, the exponent, the axis, the count of keys, whether to centre, or the
                    // bits of a digit
  words list;       // the scalars, the new moduli, or just the count of digits
} settings;

// The exponents are dense int64 in host memory.
static rmk_status apply_galois_many(rmk_plan *plan, const settings *how, const native_array *operands,
                                    const rmk_array *out) {
  size_t count = (size_t)how->number;
  rmk_array *keys = calloc(count, sizeof *keys);
  if (!keys) {
    rmk_error_set("there is no memory for the list of keys");
    return RMK_ERROR_MEMORY;
  }
  for (size_t i = 0; i < count; i++)
    keys[i] = operands[FIRST_KEY + i].array;
  rmk_status status = rmk_apply_galois_many(plan, (rmk_form)how->form, &operands[0].array,
                                            operands[1].array.data, keys, count, out);
  free(keys);
  return status;
}

static rmk_status dispatch(rmk_plan *plan, const settings *how, const native_array *operands,
                           const rmk_array *out) {
  const rmk_array *a = &operands[0].array, *b = &operands[1].array, *c = &operands[2].array;
  const uint64_t *list = how->list.values;
  rmk_form form = (rmk_form)how->form;
  switch ((operation)how->kind) {
  case MUL:
    return rmk_mul(plan, a, b, out);
  case TENSOR:
    return rmk_tensor(plan, a, b, out);
  case MUL_ADD:
    return rmk_mul_add(plan, a, b, c, out);
  case NTT:
    return rmk_ntt(plan, form, a, out);
  case NTT_INVERSE:
    return rmk_ntt_inverse(plan, form, a, out);
  case ADD:
    return rmk_add(plan, a, b, out);
  case SUB:
    return rmk_sub(plan, a, b, out);
  case NEGATE:
    return rmk_negate(plan, a, out);
  case MUL_SCALAR:
    return rmk_mul_scalar(plan, a, list, out);
  case MUL_SCALAR_ADD:
    return rmk_mul_scalar_add(plan, a, list, b, out);
  case DROP_PRIMES:
    return rmk_drop_primes(plan, a, (size_t)how->number, out);
  case AUTOMORPHISM:
    return rmk_automorphism(plan, form, a, how->number, out);
  case RESCALE:
    return rmk_rescale(plan, form, a, out);
  case CHANGE_BASE:
    return rmk_change_base(plan, a, list, how->list.count, how->number != 0, out);
  case DECOMPOSE:
    return rmk_decompose(plan, a, (unsigned)how->number, list[0], out);
  case SWITCH_KEY:
    return rmk_switch_key(plan, form, a, b, out);
  case DOT:
    return rmk_dot(plan, a, b, (int)how->number, out);
  case SUM:
    return rmk_sum(plan, a, (int)how->number, out);
  case AUTOMORPHISM_EACH:
    return rmk_automorphism_each(plan, form, a, b, out);
  case MUL_MONOMIAL:
    return rmk_mul_monomial(plan, form, a, how->number, out);
  case MUL_MONOMIAL_EACH:
    return rmk_mul_monomial_each(plan, form, a, b, out);
  case SWITCH_KEY_AND_RESCALE:
    return rmk_switch_key_and_rescale(plan, form, a, b, out);
  case APPLY_GALOIS:
    return rmk_apply_galois(plan, form, a, how->number, b, out);
  case APPLY_GALOIS_MANY:
    return apply_galois_many(plan, how, operands, out);
  }
  rmk_error_set("there is no such operation");
  return RMK_ERROR_ARGUMENT;
}

// `lent` has room for each operand, and starts zeroed. With None for the result, this gives that one's type
// and shape.
static PyObject *lend_and_call(native_owned *owned, const settings *how, PyObject *operands, PyObject *result,
                               native_array *lent) {
  Py_ssize_t count = PyTuple_Size(operands);
  native_array out = {0};
  bool is_ready = array_borrow(result, true, owned->shared, &out);
  for (Py_ssize_t i = 0; is_ready && i < count; i++)
    is_ready = array_borrow(PyTuple_GetItem(operands, i), false, owned->shared, &lent[i]);
  rmk_array shape = {0}, asks_shape = {.place = RMK_SHAPE, .data = &shape};
  native_call call;
  rmk_status status = RMK_ERROR_ARGUMENT;
  if (is_ready && engine_enter(owned->shared, &call)) {
    status = dispatch(owned->plan, how, lent, result == Py_None ? &asks_shape : &out.array);
    engine_leave(owned->shared);
  }
  array_return(&out);
  for (Py_ssize_t i = 0; i < count; i++)
    array_return(&lent[i]);
  return status == RMK_OK && result == Py_None
             ? Py_BuildValue("iN", shape.type, tuple_of(shape.shape, shape.rank))
             : native_none_or_fail(status);
}

static PyObject *call_plan(PyObject *module, PyObject *arguments) {
  (void)module;
  PyObject *capsule, *operands, *result;
  settings how = {0};
  if (!PyArg_ParseTuple(arguments, "OiO!OiLO&", &capsule, &how.kind, &PyTuple_Type, &operands, &result,
                        &how.form, &how.number, read_words, &how.list))
    return NULL;
  native_owned *owned = owned_of(capsule);
  if (!owned)
    return NULL;
  size_t count = (size_t)PyTuple_Size(operands);
  if (count <= OPERANDS)
    return lend_and_call(owned, &how, operands, result, (native_array[OPERANDS]){0});
  native_array *lent = PyMem_Calloc(count, sizeof *lent);
  PyObject *answer = lent ? lend_and_call(owned, &how, operands, result, lent) : PyErr_NoMemory();
  PyMem_Free(lent);
  return answer;
}

static PyObject *explain(PyObject *module, PyObject *capsule) {
  (void)module;
  native_owned *owned = owned_of(capsule);
  native_call call;
  char text[1024];
  if (!owned || !engine_enter(owned->shared, &call))
    return NULL;
  snprintf(text, sizeof text, "%s", rmk_plan_explain(owned->plan));
  engine_leave(owned->shared);
  return PyUnicode_DecodeFSDefault(text);
}

PyMethodDef plan_methods[] = {{"preset", preset, METH_O, NULL},
                              {"plan", create_plan, METH_VARARGS, NULL},
                              {"call", call_plan, METH_VARARGS, NULL},
                              {"explain", explain, METH_O, NULL},
                              {0}};
