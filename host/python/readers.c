#include "python/readers.h"

int read_key(PyObject *object, void *key) {
  if (!PyByteArray_Check(object) || PyByteArray_Size(object) != sizeof(rmk_key)) {
    PyErr_SetString(PyExc_ValueError, "a key is a bytearray of 32 bytes");
    return false;
  }
  *(rmk_key **)key = (rmk_key *)PyByteArray_AsString(object);
  return true;
}

int read_payload(PyObject *pair, void *payload) {
  rmk_payload *into = payload;
  const char *data;
  Py_ssize_t size;
  int is_text;
  if (!PyArg_ParseTuple(pair, "y#p", &data, &size, &is_text))
    return false;
  *into = (rmk_payload){.size = (uint8_t)Py_MIN(size, UINT8_MAX), .is_text = is_text};
  memcpy(into->bytes, data, Py_MIN((size_t)size, sizeof into->bytes));
  return true;
}

int read_path(PyObject *object, void *path) {
  *(char **)path = NULL;
  return object == Py_None || PyBytes_AsStringAndSize(object, path, NULL) == 0;
}

int read_embed_options(PyObject *tuple, void *options) {
  rmk_embed_options *how = options;
  int spares_white, strips_previews, adds_fingerprint;
  *how = (rmk_embed_options)RMK_EMBED_OPTIONS_INIT;
  if (!PyArg_ParseTuple(tuple, "diippO&O&p", &how->strength, &how->precheck, &how->format, &spares_white,
                        &strips_previews, read_path, &how->ledger, read_path, &how->recipient,
                        &adds_fingerprint))
    return false;
  how->spares_white = spares_white;
  how->strips_previews = strips_previews;
  how->omits_fingerprint = !adds_fingerprint;
  return true;
}

int read_detect_options(PyObject *tuple, void *options) {
  rmk_detect_options *how = options;
  int finds_all;
  *how = (rmk_detect_options)RMK_DETECT_OPTIONS_INIT;
  if (!PyArg_ParseTuple(tuple, "iO&p", &how->search, read_path, &how->ledger, &finds_all))
    return false;
  how->finds_all = finds_all;
  return true;
}

int read_marker(PyObject *capsule, void *marker) {
  rmk_file_marker **into = marker;
  *into = PyCapsule_GetPointer(capsule, MARKER_CAPSULE);
  return *into && native_may_use_device();
}

bool read_file(PyObject *item, rmk_file *file, rmk_image *image) {
  PyObject *pixel_format;
  const char *data;
  Py_ssize_t size;
  *file = (rmk_file)RMK_FILE_INIT;
  if (!PyArg_ParseTuple(item, "y#O&O", &data, &size, read_payload, &file->payload, &pixel_format))
    return false;
  if (pixel_format == Py_None) {
    file->data = data;
    file->size = (size_t)size;
    return true;
  }
  *image = (rmk_image){.pixels = (void *)data};
  file->pixels = image;
  return PyArg_ParseTuple(pixel_format, "nniI", &image->width, &image->height, &image->layout, &image->bits);
}
