// Traces leaks, in memory and on disk.
#include "python/readers.h"
#include "python/results.h"

// The options point into it, so it may not move.
typedef struct {
  native_call native;
  rmk_trace_options options;
  rmk_file original;
  rmk_image original_pixels;
  PyObject *on_result;
} trace_call;

typedef struct {
  PyObject *function;
  const rmk_trace_result *result;
} trace_event;

static void pass_result(const void *argument) {
  const trace_event *event = argument;
  Py_XDECREF(PyObject_CallFunction(event->function, "(N)", trace_as_dictionary(event->result)));
}

static bool take_result(void *context, const rmk_trace_result *result) {
  trace_call *call = context;
  return native_call_back(&call->native, pass_result, &(trace_event){call->on_result, result});
}

static void take_note(void *call, const char *text) { native_warn(&((trace_call *)call)->native, text); }

// A converter, for the tuple that _native.pyi lays out.
static int read_options(PyObject *tuple, void *into) {
  trace_call *call = into;
  rmk_trace_options *options = &call->options;
  PyObject *original;
  int makes_previews;
  *options = (rmk_trace_options){
      .struct_size = sizeof *options, .on_result = take_result, .on_note = take_note, .context = call};
  if (!PyArg_ParseTuple(tuple, "O&O&Op", read_path, &options->ledger, read_path, &options->original,
                        &original, &makes_previews))
    return false;
  options->makes_previews = makes_previews;
  if (original == Py_None)
    return true;
  options->original_file = &call->original;
  return read_file(original, &call->original, &call->original_pixels);
}

static PyObject *trace_file(PyObject *module, PyObject *arguments) {
  (void)module;
  rmk_file_marker *marker;
  trace_call call;
  PyObject *item;
  rmk_file leak;
  rmk_image pixels;
  rmk_trace_result *result;
  if (!PyArg_ParseTuple(arguments, "O&O&O", read_marker, &marker, read_options, &call, &item) ||
      !read_file(item, &leak, &pixels))
    return NULL;
  call.native = native_leave_python();
  rmk_status status = rmk_trace_files(marker, &call.options, &leak, 1, &result);
  native_return_to_python(&call.native);
  PyObject *traced =
      status == RMK_OK && !PyErr_Occurred() ? trace_as_dictionary(result) : native_fail(status);
  rmk_trace_result_destroy(result);
  return traced;
}

static PyObject *trace_folder(PyObject *module, PyObject *arguments) {
  (void)module;
  rmk_file_marker *marker;
  trace_call call;
  const char *input;
  if (!PyArg_ParseTuple(arguments, "O&O&OO&", read_marker, &marker, read_options, &call, &call.on_result,
                        read_path, &input))
    return NULL;
  call.native = native_leave_python();
  rmk_status status = rmk_trace_folders(marker, &input, 1, &call.options);
  native_return_to_python(&call.native);
  return native_none_or_fail(status);
}

PyMethodDef trace_methods[] = {
    {"trace_file", trace_file, METH_VARARGS, NULL}, {"trace_folder", trace_folder, METH_VARARGS, NULL}, {0}};
