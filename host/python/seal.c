// Contexts and batches of libringmark-seal.
#include "python/native.h"

const named_value seal_operations[] = {{"add", RMK_SEAL_ADD},
                                       {"sub", RMK_SEAL_SUB},
                                       {"mul", RMK_SEAL_MUL},
                                       {"negate", RMK_SEAL_NEGATE},
                                       {"square", RMK_SEAL_SQUARE},
                                       {"relinearize", RMK_SEAL_RELINEARIZE},
                                       {"rescale", RMK_SEAL_RESCALE},
                                       {"drop", RMK_SEAL_DROP},
                                       {"rotate", RMK_SEAL_ROTATE},
                                       {"conjugate", RMK_SEAL_CONJUGATE},
                                       {"sum_slots", RMK_SEAL_SUM_SLOTS},
                                       {"sum", RMK_SEAL_SUM},
                                       {"matmul", RMK_SEAL_MATMUL},
                                       {0}};

// Converts each item of a tuple to `size` bytes. Gives memory for PyMem_Free(), or NULL with an exception.
static void *convert_all(PyObject *tuple, size_t size, bool (*convert)(PyObject *object, void *into)) {
  Py_ssize_t count = PyTuple_Size(tuple);
  char *all = count < 0 ? NULL : PyMem_Calloc((size_t)count + 1, size);
  if (!all)
    return count < 0 ? NULL : PyErr_NoMemory();
  for (Py_ssize_t i = 0; i < count; i++)
    if (!convert(PyTuple_GetItem(tuple, i), all + (size_t)i * size)) {
      PyMem_Free(all);
      return NULL;
    }
  return all;
}

// From a path or the file's content, both as bytes, after a flag that tells which.
static bool to_source(PyObject *pair, void *into) {
  int is_path;
  const char *data;
  Py_ssize_t size;
  if (!PyArg_ParseTuple(pair, "py#", &is_path, &data, &size))
    return false;
  *(rmk_seal_source *)into =
      is_path ? (rmk_seal_source){.path = data} : (rmk_seal_source){NULL, data, (size_t)size};
  return true;
}

static bool to_path(PyObject *path, void *into) {
  return (*(const char **)into = PyBytes_AsString(path)) != NULL;
}

static bool to_index(PyObject *number, void *into) {
  *(size_t *)into = PyLong_AsSize_t(number);
  return !PyErr_Occurred();
}

// A new context or batch. It is made between the first of these and the second, if the first gives true.
typedef struct {
  PyObject *capsule;
  native_owned *owned;
  native_call call;
  bool has_engine;
} making;

// `from` is an engine for a context, and a context or a batch for a batch.
static bool begin(making *made, PyObject *from, owned_kind kind) {
  const native_owned *model = kind == OWNS_SEAL_BATCH ? owned_of(from) : NULL;
  if (kind == OWNS_SEAL_BATCH && !model)
    return false;
  made->capsule = owned_create(model ? model->engine_capsule : from, kind);
  if (!made->capsule)
    return false;
  made->owned = owned_of(made->capsule);
  if (model)
    made->owned->parent = Py_NewRef(model->parent ? model->parent : from);
  return made->has_engine = engine_enter(made->owned->shared, &made->call);
}

static PyObject *end(making *made, rmk_status status) {
  if (made->has_engine)
    engine_leave(made->owned->shared);
  if (status == RMK_OK && !PyErr_Occurred())
    return made->capsule;
  native_fail(status);
  Py_XDECREF(made->capsule);
  return NULL;
}

// The first source has the parameters.
static PyObject *create_context(PyObject *module, PyObject *arguments) {
  (void)module;
  PyObject *engine, *tuple;
  if (!PyArg_ParseTuple(arguments, "OO!", &engine, &PyTuple_Type, &tuple))
    return NULL;
  rmk_seal_source *sources = convert_all(tuple, sizeof *sources, to_source);
  size_t count = (size_t)PyTuple_Size(tuple);
  making made = {.capsule = NULL};
  rmk_status status = RMK_ERROR_ARGUMENT;
  if (sources && count && begin(&made, engine, OWNS_SEAL_CONTEXT))
    status = rmk_seal_context_create(made.owned->shared->engine, sources, sources + 1, count - 1,
                                     &made.owned->seal_context);
  PyObject *context = end(&made, status);
  PyMem_Free(sources);
  return context;
}

static PyObject *describe_context(PyObject *module, PyObject *capsule) {
  (void)module;
  const native_owned *owned = owned_of(capsule);
  rmk_seal_context_info info = RMK_SEAL_CONTEXT_INFO_INIT;
  rmk_status status = owned ? rmk_seal_context_describe(owned->seal_context, &info) : RMK_ERROR_ARGUMENT;
  if (status != RMK_OK)
    return native_fail(status);
  static const char *const schemes[] = {
      [RMK_SEAL_BFV] = "bfv", [RMK_SEAL_CKKS] = "ckks", [RMK_SEAL_BGV] = "bgv"};
  return Py_BuildValue("snnNK", schemes[info.scheme], (Py_ssize_t)info.length, (Py_ssize_t)info.slots,
                       tuple_of(info.primes, info.prime_count), (unsigned long long)info.plain_modulus);
}

static PyObject *load(PyObject *module, PyObject *arguments) {
  (void)module;
  PyObject *capsule, *tuple;
  if (!PyArg_ParseTuple(arguments, "OO!", &capsule, &PyTuple_Type, &tuple))
    return NULL;
  const native_owned *context = owned_of(capsule);
  rmk_seal_source *sources = context ? convert_all(tuple, sizeof *sources, to_source) : NULL;
  size_t count = (size_t)PyTuple_Size(tuple);
  making made = {.capsule = NULL};
  rmk_status status = RMK_ERROR_ARGUMENT;
  if (sources && begin(&made, capsule, OWNS_SEAL_BATCH))
    status = rmk_seal_load(context->seal_context, sources, count, &made.owned->seal_batch);
  PyObject *batch = end(&made, status);
  PyMem_Free(sources);
  return batch;
}

static PyObject *take_values(PyObject *module, PyObject *arguments) {
  (void)module;
  PyObject *capsule, *values;
  int fills_slots;
  if (!PyArg_ParseTuple(arguments, "OOp", &capsule, &values, &fills_slots))
    return NULL;
  const native_owned *context = owned_of(capsule);
  native_array lent = {0};
  making made = {.capsule = NULL};
  rmk_status status = RMK_ERROR_ARGUMENT;
  if (context && array_borrow(values, false, context->shared, &lent) &&
      begin(&made, capsule, OWNS_SEAL_BATCH))
    status = rmk_seal_values(context->seal_context, &lent.array, fills_slots, &made.owned->seal_batch);
  PyObject *batch = end(&made, status);
  array_return(&lent);
  return batch;
}

static PyObject *select_items(PyObject *module, PyObject *arguments) {
  (void)module;
  PyObject *capsule, *tuple;
  if (!PyArg_ParseTuple(arguments, "OO!", &capsule, &PyTuple_Type, &tuple))
    return NULL;
  const native_owned *whole = owned_of(capsule);
  size_t *indices = whole ? convert_all(tuple, sizeof *indices, to_index) : NULL,
         count = (size_t)PyTuple_Size(tuple);
  making made = {.capsule = NULL};
  rmk_status status = RMK_ERROR_ARGUMENT;
  if (indices && begin(&made, capsule, OWNS_SEAL_BATCH))
    status = rmk_seal_select(whole->seal_batch, indices, count, &made.owned->seal_batch);
  PyObject *part = end(&made, status);
  PyMem_Free(indices);
  return part;
}

static PyObject *apply_step(PyObject *module, PyObject *arguments) {
  (void)module;
  PyObject *capsule, *operand, *matrix;
  rmk_seal_step step = RMK_SEAL_STEP_INIT;
  if (!PyArg_ParseTuple(arguments, "OiiOOd", &capsule, &step.operation, &step.number, &operand, &matrix,
                        &step.scale))
    return NULL;
  const native_owned *source = owned_of(capsule), *other = operand == Py_None ? NULL : owned_of(operand);
  native_array lent = {0};
  making made = {.capsule = NULL};
  rmk_status status = RMK_ERROR_ARGUMENT;
  step.operand = other ? other->seal_batch : NULL;
  step.matrix = matrix == Py_None ? NULL : &lent.array;
  if (source && !PyErr_Occurred() && array_borrow(matrix, false, source->shared, &lent) &&
      begin(&made, capsule, OWNS_SEAL_BATCH))
    status = rmk_seal_apply(source->seal_batch, &step, 1, &made.owned->seal_batch);
  PyObject *result = end(&made, status);
  array_return(&lent);
  return result;
}

// Names and states never change, so this needs no turn at the engine.
static PyObject *describe_items(PyObject *module, PyObject *capsule) {
  (void)module;
  const native_owned *owned = owned_of(capsule);
  size_t count = owned ? rmk_seal_batch_count(owned->seal_batch) : 0;
  PyObject *list = owned ? PyList_New((Py_ssize_t)count) : NULL;
  for (size_t i = 0; list && i < count; i++) {
    rmk_seal_item_info info = RMK_SEAL_ITEM_INFO_INIT;
    rmk_status status = rmk_seal_item_describe(owned->seal_batch, i, &info);
    PyObject *facts =
        status != RMK_OK
            ? native_fail(status)
            : Py_BuildValue("NnndK", PyUnicode_DecodeFSDefault(info.name), (Py_ssize_t)info.level,
                            (Py_ssize_t)info.size, info.scale, (unsigned long long)info.correction_factor);
    if (!facts || PyList_SetItem(list, (Py_ssize_t)i, facts) < 0)
      Py_CLEAR(list);
  }
  return list;
}

// Frees the files.
static PyObject *list_of_files(const rmk_seal_bytes *files, size_t count) {
  PyObject *list = PyList_New((Py_ssize_t)count);
  for (size_t i = 0; i < count; i++) {
    PyObject *content = list ? PyBytes_FromStringAndSize(files[i].data, (Py_ssize_t)files[i].size) : NULL;
    if (!content || PyList_SetItem(list, (Py_ssize_t)i, content) < 0)
      Py_CLEAR(list);
    rmk_seal_free(files[i].data);
  }
  return list;
}

static PyObject *to_bytes(PyObject *module, PyObject *capsule) {
  (void)module;
  const native_owned *owned = owned_of(capsule);
  if (!owned)
    return NULL;
  size_t count = rmk_seal_batch_count(owned->seal_batch);
  rmk_seal_bytes *files = PyMem_Calloc(count + 1, sizeof *files);
  if (!files)
    return PyErr_NoMemory();
  native_call call;
  rmk_status status = RMK_ERROR_ARGUMENT;
  if (engine_enter(owned->shared, &call)) {
    status = rmk_seal_to_bytes(owned->seal_batch, files);
    engine_leave(owned->shared);
  }
  PyObject *list = status == RMK_OK ? list_of_files(files, count) : native_fail(status);
  PyMem_Free(files);
  return list;
}

// There must be a path for each item.
static PyObject *save(PyObject *module, PyObject *arguments) {
  (void)module;
  PyObject *capsule, *tuple;
  int force;
  if (!PyArg_ParseTuple(arguments, "OO!p", &capsule, &PyTuple_Type, &tuple, &force))
    return NULL;
  const native_owned *owned = owned_of(capsule);
  const char **paths = owned ? convert_all(tuple, sizeof *paths, to_path) : NULL;
  native_call call;
  rmk_status status = RMK_ERROR_ARGUMENT;
  if (paths && engine_enter(owned->shared, &call)) {
    status = rmk_seal_save(owned->seal_batch, paths, force);
    engine_leave(owned->shared);
  }
  PyMem_Free((void *)paths);
  return native_none_or_fail(status);
}

PyMethodDef seal_methods[] = {{"seal_context", create_context, METH_VARARGS, NULL},
                              {"seal_describe", describe_context, METH_O, NULL},
                              {"seal_load", load, METH_VARARGS, NULL},
                              {"seal_values", take_values, METH_VARARGS, NULL},
                              {"seal_select", select_items, METH_VARARGS, NULL},
                              {"seal_apply", apply_step, METH_VARARGS, NULL},
                              {"seal_items", describe_items, METH_O, NULL},
                              {"seal_bytes", to_bytes, METH_O, NULL},
                              {"seal_save", save, METH_VARARGS, NULL},
                              {0}};
