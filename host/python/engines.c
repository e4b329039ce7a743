// Devices, engines, and the capsules of what is made from those.
#include "python/native.h"

#define ENGINE_CAPSULE "ringmark.engine"
#define OWNED_CAPSULE "ringmark.owned"
#define WAIT_NANOSECONDS 50000000 // for an engine, before signals are looked at

native_engine *engine_of(PyObject *capsule) { return PyCapsule_GetPointer(capsule, ENGINE_CAPSULE); }
native_owned *owned_of(PyObject *capsule) { return PyCapsule_GetPointer(capsule, OWNED_CAPSULE); }

static bool wait_for(native_engine *shared, native_call *call) {
  for (int busy = pthread_mutex_trylock(&shared->lock); busy;) {
    struct timespec until;
    if (native_is_interrupted(call))
      return false;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_sec += (until.tv_nsec + WAIT_NANOSECONDS) / 1000000000;
    until.tv_nsec = (until.tv_nsec + WAIT_NANOSECONDS) % 1000000000;
    busy = pthread_mutex_timedlock(&shared->lock, &until);
  }
  return true;
}

bool engine_enter(native_engine *shared, native_call *call) {
  if (!native_may_use_device())
    return false;
  *call = native_leave_python();
  bool has_it = wait_for(shared, call);
  if (has_it && !shared->call) {
    shared->call = call;
    return true;
  }
  if (has_it)
    pthread_mutex_unlock(&shared->lock);
  native_return_to_python(call);
  if (has_it)
    PyErr_SetString(PyExc_RuntimeError, "a signal handler cannot use the engine whose call it interrupts");
  return false;
}

void engine_leave(native_engine *shared) {
  const native_call *call = shared->call;
  shared->call = NULL;
  pthread_mutex_unlock(&shared->lock);
  native_return_to_python(call);
}

static bool should_stop(void *context) { return native_is_interrupted(((native_engine *)context)->call); }

static void release_engine(PyObject *capsule) {
  native_engine *shared = engine_of(capsule);
  if (native_may_release())
    rmk_engine_destroy(shared->engine);
  free(shared);
}

static void release_owned(PyObject *capsule) {
  native_owned *owned = owned_of(capsule);
  if (native_may_release()) {
    native_call call = native_leave_python();
    pthread_mutex_lock(&owned->shared->lock);
    rmk_plan_destroy(owned->plan);
    rmk_seal_batch_destroy(owned->seal_batch);
    rmk_seal_context_destroy(owned->seal_context);
    rmk_prepared_destroy(owned->prepared);
    if (owned->kind == OWNS_DEVICE_ARRAY)
      rmk_device_array_destroy(&owned->array);
    pthread_mutex_unlock(&owned->shared->lock);
    native_return_to_python(&call);
  }
  Py_XDECREF(owned->parent);
  Py_DECREF(owned->engine_capsule);
  free(owned);
}

PyObject *owned_create(PyObject *engine_capsule, owned_kind kind) {
  native_engine *shared = engine_of(engine_capsule);
  native_owned *owned = shared ? malloc(sizeof *owned) : NULL;
  PyObject *capsule = owned ? PyCapsule_New(owned, OWNED_CAPSULE, release_owned) : NULL;
  if (!capsule) {
    free(owned);
    return PyErr_Occurred() ? NULL : PyErr_NoMemory();
  }
  *owned = (native_owned){.kind = kind, .engine_capsule = Py_NewRef(engine_capsule), .shared = shared};
  return capsule;
}

static PyObject *create_engine(PyObject *module, PyObject *arguments) {
  (void)module;
  rmk_engine_options options = {.struct_size = sizeof options, .should_stop = should_stop};
  if (!PyArg_ParseTuple(arguments, "zz", &options.device, &options.profile) || !native_may_use_device())
    return NULL;
  native_engine *shared = options.note_context = malloc(sizeof *shared);
  if (!shared)
    return PyErr_NoMemory();
  PyObject *capsule = PyCapsule_New(shared, ENGINE_CAPSULE, release_engine);
  if (!capsule) {
    free(shared);
    return NULL;
  }
  *shared = (native_engine){.lock = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP};
  rmk_prepare_environment(); // while no other thread of Python's can read it
  native_call call = native_leave_python();
  rmk_status status = rmk_engine_create(&options, &shared->engine);
  native_return_to_python(&call);
  if (status == RMK_OK)
    return capsule;
  Py_DECREF(capsule);
  return native_fail(status);
}

static PyObject *facts_of(const rmk_device_info *info) {
  return Py_BuildValue("ssssIKN", info->name, info->kind, info->platform, info->driver, info->compute_units,
                       (unsigned long long)info->memory_bytes, PyBool_FromLong(info->has_doubles));
}

static PyObject *describe_engine(PyObject *module, PyObject *capsule) {
  (void)module;
  const native_engine *shared = engine_of(capsule);
  rmk_device_info info = RMK_DEVICE_INFO_INIT;
  rmk_status status = shared ? rmk_engine_describe(shared->engine, &info) : RMK_ERROR_ARGUMENT;
  return status == RMK_OK ? facts_of(&info) : native_fail(status);
}

static PyObject *list_devices(PyObject *module, PyObject *unused) {
  (void)module, (void)unused;
  size_t count;
  if (!native_may_use_device())
    return NULL;
  rmk_status status = rmk_device_count(&count);
  PyObject *list = status == RMK_OK ? PyList_New((Py_ssize_t)count) : native_fail(status);
  for (size_t i = 0; list && i < count; i++) {
    rmk_device_info info = RMK_DEVICE_INFO_INIT;
    status = rmk_device_describe(i, &info);
    PyObject *facts = status == RMK_OK ? facts_of(&info) : native_fail(status);
    if (!facts || PyList_SetItem(list, (Py_ssize_t)i, facts) < 0)
      Py_CLEAR(list);
  }
  return list;
}

PyMethodDef engine_methods[] = {{"engine", create_engine, METH_VARARGS, NULL},
                                {"describe", describe_engine, METH_O, NULL},
                                {"devices", list_devices, METH_NOARGS, NULL},
                                {0}};
