// Python's buffers as arrays; arrays on the device; and the calls on arrays that need no plan.
#include "python/native.h"

// 0 unless the elements are native numbers.
static rmk_type type_of(const Py_buffer *buffer) {
  const char *format = buffer->format ? buffer->format + strspn(buffer->format, "@=") : "B";
  static const rmk_type signed_types[] = {[1] = RMK_INT8, [2] = RMK_INT16, [4] = RMK_INT32, [8] = RMK_INT64};
  static const rmk_type unsigned_types[] = {
      [1] = RMK_UINT8, [2] = RMK_UINT16, [4] = RMK_UINT32, [8] = RMK_UINT64};
  static const named_value others[] = {
      {"f", RMK_FLOAT32}, {"d", RMK_FLOAT64}, {"Zf", RMK_COMPLEX64}, {"Zd", RMK_COMPLEX128}, {0}};
  bool is_one_letter = strlen(format) == 1;
  if (is_one_letter && strchr("bhilq", *format))
    return signed_types[buffer->itemsize];
  if (is_one_letter && strchr("BHILQ", *format))
    return unsigned_types[buffer->itemsize];
  for (const named_value *other = others; other->name; other++)
    if (strcmp(format, other->name) == 0)
      return (rmk_type)other->value;
  return 0;
}

static bool refuse(const char *message) {
  rmk_error_set(message);
  native_fail(RMK_ERROR_ARGUMENT);
  return false;
}

static bool borrow_buffer(PyObject *object, bool writes, native_array *lent) {
  const Py_buffer *buffer = &lent->buffer;
  if (PyObject_GetBuffer(object, &lent->buffer, writes ? PyBUF_RECORDS : PyBUF_RECORDS_RO) < 0)
    return false;
  if (buffer->ndim < 1 || buffer->ndim > RMK_MAX_RANK)
    return refuse("an array must have from 1 to 8 axes");
  bool is_dense = PyBuffer_IsContiguous(buffer, 'C');
  lent->strides.first = buffer->buf;
  lent->array = (rmk_array){.type = type_of(buffer),
                            .place = is_dense ? RMK_HOST : RMK_STRIDED,
                            .data = is_dense ? buffer->buf : &lent->strides,
                            .rank = (size_t)buffer->ndim};
  for (int i = 0; i < buffer->ndim; i++) {
    lent->array.shape[i] = (size_t)buffer->shape[i];
    lent->strides.strides[i] = buffer->strides[i];
  }
  return lent->array.type ||
         refuse("an array must hold integers, floats or complex numbers, in native byte order");
}

static bool borrow_capsule(PyObject *capsule, const native_engine *shared, native_array *lent) {
  const native_owned *owned = owned_of(capsule);
  if (!owned)
    return false;
  lent->array = owned->prepared ? *rmk_prepared_array(owned->prepared) : owned->array;
  return owned->shared == shared || refuse("an array is on another device, or was made for another profile");
}

static bool borrow_view(PyObject *view, const native_engine *shared, native_array *lent) {
  PyObject *capsule, *shape, *strides;
  if (!PyArg_ParseTuple(view, "OnO!O!", &capsule, &lent->view.offset, &PyTuple_Type, &shape, &PyTuple_Type,
                        &strides) ||
      !borrow_capsule(capsule, shared, lent))
    return false;
  Py_ssize_t rank = PyTuple_Size(shape);
  if (rank < 1 || rank > RMK_MAX_RANK || PyTuple_Size(strides) != rank)
    return refuse("an array must have from 1 to 8 axes");
  lent->view.memory = lent->array.data;
  lent->array = (rmk_array){
      .type = lent->array.type, .place = RMK_DEVICE_VIEW, .data = &lent->view, .rank = (size_t)rank};
  for (Py_ssize_t i = 0; i < rank; i++) {
    lent->array.shape[i] = PyLong_AsSize_t(PyTuple_GetItem(shape, i));
    lent->view.strides[i] = PyLong_AsSsize_t(PyTuple_GetItem(strides, i));
  }
  return !PyErr_Occurred();
}

bool array_borrow(PyObject *object, bool writes, const native_engine *shared, native_array *lent) {
  if (object == Py_None)
    return true;
  if (PyCapsule_CheckExact(object))
    return borrow_capsule(object, shared, lent);
  return PyTuple_CheckExact(object) ? borrow_view(object, shared, lent) : borrow_buffer(object, writes, lent);
}

void array_return(native_array *lent) {
  if (lent->buffer.obj)
    PyBuffer_Release(&lent->buffer);
}

typedef rmk_status pair_work(rmk_engine *engine, const rmk_array *in, const rmk_array *out, void *context);

static PyObject *run_on_pair(PyObject *engine, PyObject *source, PyObject *target, pair_work *work,
                             void *context) {
  native_engine *shared = engine_of(engine);
  native_array in = {0}, out = {0};
  native_call call;
  rmk_status status = RMK_ERROR_ARGUMENT;
  if (shared && array_borrow(source, false, shared, &in) && array_borrow(target, true, shared, &out) &&
      engine_enter(shared, &call)) {
    status = work(shared->engine, &in.array, &out.array, context);
    engine_leave(shared);
  }
  array_return(&in);
  array_return(&out);
  return native_none_or_fail(status);
}

static rmk_status do_copy(rmk_engine *engine, const rmk_array *in, const rmk_array *out, void *unused) {
  (void)unused;
  return rmk_device_array_copy(engine, in, out);
}

static rmk_status do_fft(rmk_engine *engine, const rmk_array *in, const rmk_array *out, void *options) {
  return rmk_fft(engine, options, in, out);
}

static rmk_status do_make(rmk_engine *engine, const rmk_array *in, const rmk_array *unused, void *context) {
  (void)unused;
  native_owned *owned = context;
  return owned->kind == OWNS_PREPARED ? rmk_prepared_create(engine, in, &owned->prepared)
                                      : rmk_device_array_create(engine, &owned->array);
}

static PyObject *copy(PyObject *module, PyObject *arguments) {
  (void)module;
  PyObject *engine, *source, *target;
  return PyArg_ParseTuple(arguments, "OOO", &engine, &source, &target)
             ? run_on_pair(engine, source, target, do_copy, NULL)
             : NULL;
}

static PyObject *fft(PyObject *module, PyObject *arguments) {
  (void)module;
  PyObject *engine, *source, *target;
  int inverse;
  rmk_fft_options options = RMK_FFT_OPTIONS_INIT;
  if (!PyArg_ParseTuple(arguments, "OOOpI", &engine, &source, &target, &inverse, &options.dims))
    return NULL;
  options.inverse = inverse;
  return run_on_pair(engine, source, target, do_fft, &options);
}

static PyObject *make(PyObject *engine, owned_kind kind, PyObject *source, rmk_array shape) {
  PyObject *capsule = owned_create(engine, kind);
  if (!capsule)
    return NULL;
  owned_of(capsule)->array = shape;
  PyObject *done = run_on_pair(engine, source, Py_None, do_make, owned_of(capsule));
  if (!done)
    Py_CLEAR(capsule);
  Py_XDECREF(done);
  return capsule;
}

static PyObject *prepare(PyObject *module, PyObject *arguments) {
  (void)module;
  PyObject *engine, *source;
  return PyArg_ParseTuple(arguments, "OO", &engine, &source)
             ? make(engine, OWNS_PREPARED, source, (rmk_array){0})
             : NULL;
}

static PyObject *device_array(PyObject *module, PyObject *arguments) {
  (void)module;
  PyObject *engine, *extents;
  int type;
  if (!PyArg_ParseTuple(arguments, "OiO!", &engine, &type, &PyTuple_Type, &extents))
    return NULL;
  rmk_array shape = {.type = (rmk_type)type, .rank = (size_t)PyTuple_Size(extents)};
  for (size_t i = 0; i < shape.rank && i < RMK_MAX_RANK && !PyErr_Occurred(); i++)
    shape.shape[i] = PyLong_AsSize_t(PyTuple_GetItem(extents, (Py_ssize_t)i));
  return PyErr_Occurred() ? NULL : make(engine, OWNS_DEVICE_ARRAY, Py_None, shape);
}

PyMethodDef array_methods[] = {{"copy", copy, METH_VARARGS, NULL},
                               {"fft", fft, METH_VARARGS, NULL},
                               {"prepare", prepare, METH_VARARGS, NULL},
                               {"device_array", device_array, METH_VARARGS, NULL},
                               {0}};
