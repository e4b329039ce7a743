// Keys, payloads, and marks on files and folders. A file marker needs no lock of ours.
#include "python/results.h"

#define MARKER_CAPSULE "ringmark.marker"
#define MAX_FILES 64 // in one call; _marks.py gives no more

// These five are for PyArg_ParseTuple. The texts that they leave belong to the arguments.
static int read_key(PyObject *object, void *key) {
  const char *data = PyBytes_AsString(object);
  if (data && PyBytes_Size(object) != sizeof(rmk_key))
    PyErr_SetString(PyExc_ValueError, "a key has 32 bytes");
  else if (data)
    memcpy(key, data, sizeof(rmk_key));
  return !PyErr_Occurred();
}

static int read_payload(PyObject *pair, void *into) {
  rmk_payload *payload = into;
  const char *data;
  Py_ssize_t size;
  int is_text;
  if (!PyArg_ParseTuple(pair, "y#p", &data, &size, &is_text))
    return false;
  *payload = (rmk_payload){.size = (uint8_t)Py_MIN(size, UINT8_MAX), .is_text = is_text};
  memcpy(payload->bytes, data, Py_MIN((size_t)size, sizeof payload->bytes));
  return true;
}

static int read_path(PyObject *object, void *path) {
  *(char **)path = NULL;
  return object == Py_None || PyBytes_AsStringAndSize(object, path, NULL) == 0;
}

static int read_marker(PyObject *capsule, void *marker) {
  return (*(void **)marker = PyCapsule_GetPointer(capsule, MARKER_CAPSULE)) && native_may_use_device();
}

// A tuple of two is the options of a search, and a longer one those of embedding.
typedef struct {
  bool embeds;
  rmk_embed_options embed;
  rmk_detect_options detect;
} mark_options;

static int read_options(PyObject *tuple, void *into) {
  mark_options *how = into;
  int spares_white = 0;
  *how = (mark_options){PyTuple_Size(tuple) > 2, RMK_EMBED_OPTIONS_INIT, RMK_DETECT_OPTIONS_INIT};
  int is_read = how->embeds
                    ? PyArg_ParseTuple(tuple, "diipO&O&", &how->embed.strength, &how->embed.precheck,
                                       &how->embed.format, &spares_white, read_path, &how->embed.ledger,
                                       read_path, &how->embed.recipient)
                    : PyArg_ParseTuple(tuple, "iO&", &how->detect.search, read_path, &how->detect.ledger);
  how->embed.spares_white = spares_white;
  return is_read;
}

static PyObject *key_or_fail(rmk_status status, const rmk_key *key) {
  return status == RMK_OK ? PyBytes_FromStringAndSize((const char *)key->bytes, sizeof key->bytes)
                          : native_fail(status);
}

static PyObject *generate_key(PyObject *module, PyObject *unused) {
  (void)module, (void)unused;
  rmk_key key;
  return key_or_fail(rmk_key_generate(&key), &key);
}

static PyObject *parse_key(PyObject *module, PyObject *text) {
  (void)module;
  rmk_key key;
  Py_ssize_t length;
  const char *data = PyUnicode_AsUTF8AndSize(text, &length);
  return data ? key_or_fail(rmk_key_parse(data, (size_t)length, &key), &key) : NULL;
}

static PyObject *format_key(PyObject *module, PyObject *data) {
  (void)module;
  rmk_key key;
  char text[RMK_KEY_TEXT_SIZE];
  rmk_status status = read_key(data, &key) ? rmk_key_format(&key, text) : RMK_ERROR_ARGUMENT;
  return status == RMK_OK ? PyUnicode_FromString(text) : native_fail(status);
}

static PyObject *read_key_file(PyObject *module, PyObject *name) {
  (void)module;
  rmk_key key;
  char *path;
  return read_path(name, &path) ? key_or_fail(rmk_key_read_file(path, &key), &key) : NULL;
}

static PyObject *write_key_file(PyObject *module, PyObject *arguments) {
  (void)module;
  rmk_key key;
  char *path;
  return PyArg_ParseTuple(arguments, "O&O&", read_path, &path, read_key, &key)
             ? native_none_or_fail(rmk_key_write_file(path, &key))
             : NULL;
}

static PyObject *parse_payload(PyObject *module, PyObject *arguments) {
  (void)module;
  const char *text;
  int is_text;
  rmk_payload payload;
  if (!PyArg_ParseTuple(arguments, "sp", &text, &is_text))
    return NULL;
  rmk_status status = (is_text ? rmk_payload_from_text : rmk_payload_from_hex)(text, &payload);
  return status == RMK_OK ? payload_as_pair(&payload) : native_fail(status);
}

static void release_marker(PyObject *capsule) {
  if (!native_is_forked())
    rmk_file_marker_destroy(PyCapsule_GetPointer(capsule, MARKER_CAPSULE));
}

static PyObject *create_marker(PyObject *module, PyObject *arguments) {
  (void)module;
  rmk_key key;
  rmk_engine_options device = RMK_ENGINE_OPTIONS_INIT;
  rmk_file_marker_options options = {.struct_size = sizeof options, .engine = &device};
  rmk_file_marker *marker;
  if (!PyArg_ParseTuple(arguments, "O&innzz", read_key, &key, &options.scheme, &options.threads,
                        &options.max_pixels, &device.device, &device.profile) ||
      !native_may_use_device())
    return NULL;
  rmk_prepare_environment();
  PyThreadState *thread = PyEval_SaveThread();
  rmk_status status = rmk_file_marker_create(&key, &options, &marker);
  PyEval_RestoreThread(thread);
  return status == RMK_OK ? PyCapsule_New(marker, MARKER_CAPSULE, release_marker) : native_fail(status);
}

// `items` is a tuple of (bytes, payload).
static PyObject *run_files(PyObject *module, PyObject *arguments) {
  (void)module;
  rmk_file_marker *marker;
  mark_options how;
  PyObject *items;
  if (!PyArg_ParseTuple(arguments, "O&O&O!", read_marker, &marker, read_options, &how, &PyTuple_Type, &items))
    return NULL;
  Py_ssize_t count = Py_MIN(PyTuple_Size(items), MAX_FILES);
  rmk_file files[MAX_FILES];
  rmk_file_result *results[MAX_FILES];
  for (Py_ssize_t i = 0; i < count; i++) {
    files[i] = (rmk_file)RMK_FILE_INIT;
    if (!PyArg_ParseTuple(PyTuple_GetItem(items, i), "y#O&", &files[i].data, &files[i].size, read_payload,
                          &files[i].payload))
      return NULL;
  }
  PyThreadState *thread = PyEval_SaveThread();
  rmk_status status = how.embeds ? rmk_embed_files(marker, &how.embed, files, (size_t)count, results)
                                 : rmk_detect_files(marker, &how.detect, files, (size_t)count, results);
  PyEval_RestoreThread(thread);
  PyObject *list = status == RMK_OK ? PyList_New(count) : native_fail(status);
  for (Py_ssize_t i = 0; status == RMK_OK && i < count; i++) {
    PyObject *result = list ? result_as_dictionary(results[i]) : NULL;
    if (!result || PyList_SetItem(list, i, result) < 0)
      Py_CLEAR(list);
    rmk_file_result_destroy(results[i]);
  }
  return list;
}

// Once a callback or a signal handler has raised an exception, no other is called.
typedef struct {
  PyThreadState *thread;
  PyObject *on_result, *on_progress;
} folder_call;

static bool take_result(void *context, const rmk_file_result *result) {
  folder_call *call = context;
  PyEval_RestoreThread(call->thread);
  if (!PyErr_Occurred() && PyErr_CheckSignals() == 0)
    Py_XDECREF(PyObject_CallFunction(call->on_result, "(N)", result_as_dictionary(result)));
  bool goes_on = !PyErr_Occurred();
  call->thread = PyEval_SaveThread();
  return goes_on;
}

static void take_progress(void *context, size_t done, size_t total) {
  folder_call *call = context;
  PyEval_RestoreThread(call->thread);
  if (!PyErr_Occurred())
    Py_XDECREF(PyObject_CallFunction(call->on_progress, "nn", done, total));
  call->thread = PyEval_SaveThread();
}

static void take_note(void *context, const char *text) {
  folder_call *call = context;
  PyEval_RestoreThread(call->thread);
  if (!PyErr_Occurred())
    PyErr_WarnFormat(PyExc_UserWarning, 2, "%s", text);
  call->thread = PyEval_SaveThread();
}

static PyObject *run_folder(PyObject *module, PyObject *arguments) {
  (void)module;
  rmk_file_marker *marker;
  mark_options how;
  folder_call call;
  const char *input, *output;
  int force, keeps_dates;
  rmk_folder_options options = {
      .struct_size = sizeof options, .on_result = take_result, .on_note = take_note, .context = &call};
  if (!PyArg_ParseTuple(arguments, "O&O&OOO&O&O&(O&zzz)pp", read_marker, &marker, read_options, &how,
                        &call.on_result, &call.on_progress, read_path, &input, read_path, &output,
                        read_payload, &options.payload, read_path, &options.manifest, &options.encoding,
                        &options.payload_column, &options.text_column, &force, &keeps_dates))
    return NULL;
  options.on_progress = call.on_progress == Py_None ? NULL : take_progress;
  options.force = force;
  options.keeps_dates = keeps_dates;
  call.thread = PyEval_SaveThread();
  rmk_status status = how.embeds ? rmk_embed_folder(marker, input, output, &how.embed, &options)
                                 : rmk_detect_folders(marker, &input, 1, &how.detect, &options);
  PyEval_RestoreThread(call.thread);
  return native_none_or_fail(status);
}

PyMethodDef mark_methods[] = {{"generate_key", generate_key, METH_NOARGS, NULL},
                              {"parse_key", parse_key, METH_O, NULL},
                              {"format_key", format_key, METH_O, NULL},
                              {"read_key_file", read_key_file, METH_O, NULL},
                              {"write_key_file", write_key_file, METH_VARARGS, NULL},
                              {"parse_payload", parse_payload, METH_VARARGS, NULL},
                              {"marker", create_marker, METH_VARARGS, NULL},
                              {"run_files", run_files, METH_VARARGS, NULL},
                              {"run_folder", run_folder, METH_VARARGS, NULL},
                              {0}};
