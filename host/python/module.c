// The module itself, its errors, and what every call needs to know of forks.
#include "python/native.h"

#include <stdatomic.h>

static atomic_bool has_used_device, is_forked;

static void note_fork(void) { is_forked = has_used_device; }

bool native_is_forked(void) { return is_forked; }

// Raises the exception that a function of _errors.py makes, and releases its arguments.
static PyObject *raise_by(const char *maker, PyObject *arguments) {
  PyObject *errors = arguments ? PyImport_ImportModule("ringmark._errors") : NULL;
  PyObject *error = errors ? PyObject_CallMethod(errors, maker, "O", arguments) : NULL;
  if (error)
    PyErr_SetObject((PyObject *)Py_TYPE(error), error);
  Py_XDECREF(error);
  Py_XDECREF(errors);
  Py_XDECREF(arguments);
  return NULL;
}

PyObject *native_fail(rmk_status status) {
  return PyErr_Occurred()
             ? NULL
             : raise_by("error_of",
                        Py_BuildValue("iN", status, PyUnicode_DecodeFSDefault(rmk_error_message())));
}

PyObject *native_none_or_fail(rmk_status status) {
  return status == RMK_OK && !PyErr_Occurred() ? Py_NewRef(Py_None) : native_fail(status);
}

bool native_may_use_device(void) {
  has_used_device = true;
  if (is_forked)
    raise_by("fork_error", PyTuple_New(0));
  return !is_forked;
}

void native_tell_of_ledger(void *unused, rmk_note kind, const char *text) {
  (void)unused;
  if (kind == RMK_NOTE_WAITING || kind == RMK_NOTE_UPGRADED)
    fprintf(stderr, "ringmark: %s\n", text);
}

PyMODINIT_FUNC PyInit__native(void);
PyMODINIT_FUNC PyInit__native(void) {
  static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "ringmark._native", .m_size = -1};
  PyMethodDef *const parts[] = {call_methods, engine_methods, array_methods,  plan_methods, key_methods,
                                mark_methods, trace_methods,  ledger_methods, seal_methods};
  PyObject *module = PyModule_Create(&definition);
  bool is_whole =
      module && PyModule_AddStringConstant(module, "version", rmk_version()) == 0 && names_add_all(module);
  for (size_t i = 0; is_whole && i < sizeof parts / sizeof(PyMethodDef *); i++)
    is_whole = PyModule_AddFunctions(module, parts[i]) == 0;
  if (!is_whole)
    Py_CLEAR(module);
  pthread_atfork(NULL, NULL, note_fork);
  return module;
}
