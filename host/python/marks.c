// Marks on files, pixels and folders. A file marker needs no lock of ours.
#include "python/readers.h"
#include "python/results.h"

#define MAX_FILES 64 // in one call

static void release_marker(PyObject *capsule) {
  if (native_may_release())
    rmk_file_marker_destroy(PyCapsule_GetPointer(capsule, MARKER_CAPSULE));
}

static PyObject *create_marker(PyObject *module, PyObject *arguments) {
  (void)module;
  const rmk_key *key;
  rmk_engine_options device = {.struct_size = sizeof device, .on_note = native_tell_of_ledger};
  rmk_file_marker_options options = {.struct_size = sizeof options, .engine = &device};
  rmk_file_marker *marker;
  if (!PyArg_ParseTuple(arguments, "O&innzz", read_key, &key, &options.scheme, &options.threads,
                        &options.max_pixels, &device.device, &device.profile) ||
      !native_may_use_device())
    return NULL;
  rmk_prepare_environment();
  native_call call = native_leave_python();
  rmk_status status = rmk_file_marker_create(key, &options, &marker);
  native_return_to_python(&call);
  return status == RMK_OK ? PyCapsule_New(marker, MARKER_CAPSULE, release_marker) : native_fail(status);
}

typedef struct {
  size_t count;
  rmk_file files[MAX_FILES];
  rmk_image images[MAX_FILES];
  rmk_file_result *results[MAX_FILES];
} file_list;

static int read_files(PyObject *tuple, void *files) {
  file_list *list = files;
  Py_ssize_t count = PyTuple_Size(tuple);
  if (count > MAX_FILES)
    PyErr_SetString(PyExc_ValueError, "too many files for one call");
  if (PyErr_Occurred())
    return false;
  list->count = (size_t)count;
  for (Py_ssize_t i = 0; i < count; i++)
    if (!read_file(PyTuple_GetItem(tuple, i), &list->files[i], &list->images[i]))
      return false;
  return true;
}

// Frees the library's.
static PyObject *results_or_fail(rmk_status status, const file_list *files) {
  if (status != RMK_OK)
    return native_fail(status);
  PyObject *list = PyList_New((Py_ssize_t)files->count);
  for (size_t i = 0; i < files->count; i++) {
    PyObject *result = list ? result_as_dictionary(files->results[i]) : NULL;
    if (!result || PyList_SetItem(list, (Py_ssize_t)i, result) < 0)
      Py_CLEAR(list);
    rmk_file_result_destroy(files->results[i]);
  }
  return list;
}

static PyObject *embed_files(PyObject *module, PyObject *arguments) {
  (void)module;
  rmk_file_marker *marker;
  rmk_embed_options how;
  file_list list;
  if (!PyArg_ParseTuple(arguments, "O&O&O&", read_marker, &marker, read_embed_options, &how, read_files,
                        &list))
    return NULL;
  native_call call = native_leave_python();
  rmk_status status = rmk_embed_files(marker, &how, list.files, list.count, list.results);
  native_return_to_python(&call);
  return results_or_fail(status, &list);
}

static PyObject *detect_files(PyObject *module, PyObject *arguments) {
  (void)module;
  rmk_file_marker *marker;
  rmk_detect_options how;
  file_list list;
  if (!PyArg_ParseTuple(arguments, "O&O&O&", read_marker, &marker, read_detect_options, &how, read_files,
                        &list))
    return NULL;
  native_call call = native_leave_python();
  rmk_status status = rmk_detect_files(marker, &how, list.files, list.count, list.results);
  native_return_to_python(&call);
  return results_or_fail(status, &list);
}

// Once a callback or a signal handler has raised an exception, no other is called.
typedef struct {
  native_call native;
  PyObject *on_result, *on_progress;
} folder_call;

// What the library tells one of those functions.
typedef struct {
  PyObject *function;
  const rmk_file_result *result;
  size_t done, total;
} folder_event;

static void pass_result(const void *argument) {
  const folder_event *event = argument;
  Py_XDECREF(PyObject_CallFunction(event->function, "(N)", result_as_dictionary(event->result)));
}

static void pass_progress(const void *argument) {
  const folder_event *event = argument;
  Py_XDECREF(PyObject_CallFunction(event->function, "nn", event->done, event->total));
}

static bool take_result(void *context, const rmk_file_result *result) {
  folder_call *call = context;
  return native_call_back(&call->native, pass_result, &(folder_event){call->on_result, .result = result});
}

static void take_progress(void *context, size_t done, size_t total) {
  folder_call *call = context;
  native_call_back(&call->native, pass_progress,
                   &(folder_event){call->on_progress, .done = done, .total = total});
}

static void take_note(void *context, const char *text) {
  folder_call *call = context;
  native_warn(&call->native, text);
}

static rmk_folder_options options_for(folder_call *call) {
  return (rmk_folder_options){.struct_size = sizeof(rmk_folder_options),
                              .on_result = take_result,
                              .on_progress = call->on_progress == Py_None ? NULL : take_progress,
                              .on_note = take_note,
                              .context = call};
}

// From a tuple of bytes. The caller frees the list, also after a failure.
static bool read_recipients(PyObject *tuple, rmk_folder_options *options) {
  size_t count = (size_t)PyTuple_Size(tuple);
  if (!count)
    return true;
  const char **names = calloc(count, sizeof *names);
  if (!names) {
    PyErr_NoMemory();
    return false;
  }
  options->recipients = names;
  options->recipient_count = count;
  for (size_t i = 0; i < count; i++)
    if (!read_path(PyTuple_GetItem(tuple, (Py_ssize_t)i), &names[i]))
      return false;
  return true;
}

static bool read_folder_options(PyObject *tuple, rmk_folder_options *options) {
  int force, keeps_dates;
  PyObject *recipients;
  if (!PyArg_ParseTuple(tuple, "O&O&zzzzppO!", read_payload, &options->payload, read_path, &options->manifest,
                        &options->encoding, &options->payload_column, &options->text_column,
                        &options->recipient_column, &force, &keeps_dates, &PyTuple_Type, &recipients))
    return false;
  options->force = force;
  options->keeps_dates = keeps_dates;
  return read_recipients(recipients, options);
}

static PyObject *embed_folder(PyObject *module, PyObject *arguments) {
  (void)module;
  rmk_file_marker *marker;
  rmk_embed_options how;
  folder_call call;
  const char *input, *output;
  PyObject *settings;
  if (!PyArg_ParseTuple(arguments, "O&O&OOO&O&O", read_marker, &marker, read_embed_options, &how,
                        &call.on_result, &call.on_progress, read_path, &input, read_path, &output, &settings))
    return NULL;
  rmk_folder_options options = options_for(&call);
  rmk_status status = RMK_ERROR_ARGUMENT;
  if (read_folder_options(settings, &options)) {
    call.native = native_leave_python();
    status = rmk_embed_folder(marker, input, output, &how, &options);
    native_return_to_python(&call.native);
  }
  free((void *)options.recipients);
  return native_none_or_fail(status);
}

static PyObject *detect_folder(PyObject *module, PyObject *arguments) {
  (void)module;
  rmk_file_marker *marker;
  rmk_detect_options how;
  folder_call call;
  const char *input;
  if (!PyArg_ParseTuple(arguments, "O&O&OOO&", read_marker, &marker, read_detect_options, &how,
                        &call.on_result, &call.on_progress, read_path, &input))
    return NULL;
  rmk_folder_options options = options_for(&call);
  call.native = native_leave_python();
  rmk_status status = rmk_detect_folders(marker, &input, 1, &how, &options);
  native_return_to_python(&call.native);
  return native_none_or_fail(status);
}

PyMethodDef mark_methods[] = {
    {"marker", create_marker, METH_VARARGS, NULL},        {"embed_files", embed_files, METH_VARARGS, NULL},
    {"detect_files", detect_files, METH_VARARGS, NULL},   {"embed_folder", embed_folder, METH_VARARGS, NULL},
    {"detect_folder", detect_folder, METH_VARARGS, NULL}, {0}};
