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
  PyEval_RestoreThread(call->thread);
  if (has_it) {
    pthread_mutex_unlock(&shared->lock);
    PyErr_SetString(PyExc_RuntimeError, "a signal handler cannot use the engine whose call it interrupts");
  }
  return false;
}

void engine_leave(native_engine *shared) {
  PyThreadState *thread = shared->call->thread;
  shared->call = NULL;
  pthread_mutex_unlock(&shared->lock);
  PyEval_RestoreThread(thread);
}

static bool should_stop(void *context) { return native_is_interrupted(((native_engine *)context)->call); }

static void release_engine(PyObject *capsule) {
  native_engine *shared = engine_of(capsule);
  if (!native_is_forked())
    rmk_engine_destroy(shared->engine);
  free(shared);
}

static void release_owned(PyObject *capsule) {
  native_owned *owned = owned_of(capsule);
  if (!native_is_forked()) {
    PyThreadState *thread = PyEval_SaveThread();
    pthread_mutex_lock(&owned->shared->lock);
    rmk_plan_destroy(owned->plan);
    rmk_prepared_destroy(owned->prepared);
    if (owned->kind == OWNS_DEVICE_ARRAY)
      rmk_device_array_destroy(&owned->array);
    pthread_mutex_unlock(&owned->shared->lock);
    PyEval_RestoreThread(thread);
  }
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
  PyThreadState *thread = PyEval_SaveThread();
  rmk_status status = rmk_engine_create(&options, &shared->engine);
  PyEval_RestoreThread(thread);
  if (status == RMK_OK)
    return capsule;
  Py_DECREF(capsule);
  return native_fail(status);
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
    PyObject *facts = status != RMK_OK ? native_fail(status)
                                       : Py_BuildValue("nssssIKN", (Py_ssize_t)i, info.name, info.kind,
                                                       info.platform, info.driver, info.compute_units,
                                                       (unsigned long long)info.memory_bytes,
                                                       PyBool_FromLong(info.has_doubles));
    if (!facts || PyList_SetItem(list, (Py_ssize_t)i, facts) < 0)
      Py_CLEAR(list);
  }
  return list;
}

PyMethodDef engine_methods[] = {
    {"engine", create_engine, METH_VARARGS, NULL}, {"devices", list_devices, METH_NOARGS, NULL}, {0}};
