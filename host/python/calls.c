// Calls that run without the interpreter's lock: their signals, their callbacks, and their end at exit.
//
// Once Python finalises, it kills each other thread that asks for its lock. Inside the library, such a thread
// would keep an engine for ever, or free a stack that workers still read. So just before,
// stop_other_threads() ends their calls and waits for that. They then sleep until the process is gone.
#include "python/native.h"

#include <stdatomic.h>
#include <unistd.h>

#define SECONDS_BETWEEN_CHECKS 0.05 // each takes the interpreter's lock
#define EXIT_SECONDS_FOR_LIBRARY 30 // enough for a kernel to compile, which cannot be stopped
#define EXIT_SECONDS_FOR_CALLBACK 1 // which may be waiting for the very thread that exits
#define EXIT_POLL_MICROSECONDS 1000

static atomic_int calls_in_library, calls_in_callback;
static atomic_bool is_exiting, has_abandoned_calls;
static pthread_t exiting_thread;

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static bool must_stop(void) { return is_exiting && !pthread_equal(pthread_self(), exiting_thread); }

static void sleep_for_ever(void *unused) {
  (void)unused;
  for (;;)
    pause();
}

bool native_may_release(void) { return !native_is_forked() && !has_abandoned_calls; }

native_call native_leave_python(void) {
  if (must_stop()) {
    PyEval_SaveThread();
    sleep_for_ever(NULL);
  }
  calls_in_library++;
  return (native_call){PyEval_SaveThread(), 0};
}

void native_return_to_python(const native_call *call) {
  calls_in_library--;
  if (must_stop())
    sleep_for_ever(NULL);
  PyEval_RestoreThread(call->thread);
}

bool native_call_back(native_call *call, native_callback *callback, const void *argument) {
  if (must_stop())
    return false;
  volatile bool goes_on; // pthread_cleanup_push() is a setjmp()
  calls_in_callback++;
  calls_in_library--;
  pthread_cleanup_push(sleep_for_ever, NULL); // if Python kills the thread, its stack stays
  PyEval_RestoreThread(call->thread);
  if (!PyErr_Occurred() && PyErr_CheckSignals() == 0 && callback)
    callback(argument);
  goes_on = !PyErr_Occurred();
  call->thread = PyEval_SaveThread();
  pthread_cleanup_pop(false);
  calls_in_library++;
  calls_in_callback--;
  return goes_on && !must_stop();
}

static void pass_warning(const void *text) {
  PyErr_WarnFormat(PyExc_UserWarning, 2, "%s", (const char *)text);
}

void native_warn(native_call *call, const char *text) { native_call_back(call, pass_warning, text); }

bool native_is_interrupted(native_call *call) {
  if (now() < call->next_check)
    return must_stop();
  bool goes_on = native_call_back(call, NULL, NULL);
  call->next_check = now() + SECONDS_BETWEEN_CHECKS;
  return !goes_on;
}

static bool is_worth_waiting(double seconds) {
  return (calls_in_callback && seconds < EXIT_SECONDS_FOR_CALLBACK) ||
         (calls_in_library && seconds < EXIT_SECONDS_FOR_LIBRARY);
}

static PyObject *stop_other_threads(PyObject *module, PyObject *unused) {
  (void)module, (void)unused;
  if (native_is_forked()) // the calls that are counted are the parent's
    Py_RETURN_NONE;
  exiting_thread = pthread_self();
  is_exiting = true;
  PyThreadState *thread = PyEval_SaveThread();
  double start = now();
  while (is_worth_waiting(now() - start))
    usleep(EXIT_POLL_MICROSECONDS);
  has_abandoned_calls = calls_in_callback || calls_in_library;
  PyEval_RestoreThread(thread);
  Py_RETURN_NONE;
}

PyMethodDef call_methods[] = {{"stop_other_threads", stop_other_threads, METH_NOARGS, NULL}, {0}};
