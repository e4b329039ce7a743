// The extension module ringmark._native: the libraries' calls on Python's objects, and no more. It keeps
// to the stable ABI. Names, defaults and types are in the package beside it.
#ifndef PYTHON_NATIVE_H
#define PYTHON_NATIVE_H

#define Py_LIMITED_API 0x030b0000
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include <pthread.h>
#include <ringmark/archive.h>
#include <ringmark/ringmark.h>
#include <ringmark/seal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

// These raise the package's exception, unless one is on its way already, and give NULL.
PyObject *native_fail(rmk_status status);
PyObject *native_none_or_fail(rmk_status status);

// False, with an exception, in the child of a process that had used a device. Call it before any use of one.
bool native_may_use_device(void);
bool native_is_forked(void);
// False in such a child, and at an exit that could not wait for every call. Nothing may be destroyed then.
bool native_may_release(void);

// An on_note for the library. A wait for a ledger, or its upgrade, goes to standard error, since the thread
// that waits may be a worker, which cannot call Python.
void native_tell_of_ledger(void *unused, rmk_note kind, const char *text);

// A call that runs without the interpreter's lock.
typedef struct {
  PyThreadState *thread;
  double next_check;
} native_call;

// Every use of a device lies between these two. At exit, they return only to the thread that exits.
native_call native_leave_python(void);
void native_return_to_python(const native_call *call);

// Runs the signal handlers and then the callback, if there is one, with the interpreter's lock. False means
// that the call must end: Python is exiting, or an exception has been raised, now or earlier.
typedef void native_callback(const void *argument);
bool native_call_back(native_call *call, native_callback *callback, const void *argument);
// Gives a UserWarning, as such a callback.
void native_warn(native_call *call, const char *text);
// Now and then, runs the signal handlers, and says whether the call must end.
bool native_is_interrupted(native_call *call);

// An engine, which threads take in turn.
typedef struct {
  rmk_engine *engine;
  pthread_mutex_t lock; // recursive, since a signal handler may free a plan in the middle of a call
  native_call *call;    // the one that holds it
} native_engine;

// Between these two, the thread has the engine and not the interpreter. Entering may fail, with an exception.
bool engine_enter(native_engine *shared, native_call *call);
void engine_leave(native_engine *shared);

typedef enum { OWNS_PLAN, OWNS_DEVICE_ARRAY, OWNS_PREPARED, OWNS_SEAL_CONTEXT, OWNS_SEAL_BATCH } owned_kind;

// What a capsule holds of something that was made from an engine, and keeps that alive.
typedef struct {
  owned_kind kind;
  PyObject *engine_capsule;
  native_engine *shared;
  rmk_plan *plan;
  rmk_prepared *prepared;
  rmk_array array;
  rmk_seal_context *seal_context;
  rmk_seal_batch *seal_batch;
  PyObject *parent; // the capsule of a batch's context
} native_owned;

// These give NULL with an exception for anything else.
native_engine *engine_of(PyObject *capsule);
native_owned *owned_of(PyObject *capsule);
// An empty one, in its capsule.
PyObject *owned_create(PyObject *engine_capsule, owned_kind kind);

// An array that Python lends for a call: a buffer, a capsule, or None, whose `array` has a rank of 0.
typedef struct {
  rmk_array array;
  rmk_strided strides;
  rmk_device_view view;
  Py_buffer buffer;
} native_array;

// `object` is a buffer, a capsule, or for a view on the device (capsule, offset, shape, strides).
// `lent` starts zeroed, and is always to be returned.
bool array_borrow(PyObject *object, bool writes, const native_engine *shared, native_array *lent);
void array_return(native_array *lent);

// A list of these ends with a NULL name.
typedef struct {
  const char *name;
  int value;
} named_value;

extern const named_value plan_operations[], seal_operations[];

// NULL with an exception if there is no memory.
PyObject *tuple_of(const void *words, size_t count);
bool names_add_all(PyObject *module);

extern PyMethodDef call_methods[], engine_methods[], array_methods[], plan_methods[], key_methods[],
    mark_methods[], trace_methods[], ledger_methods[], seal_methods[];

#endif
