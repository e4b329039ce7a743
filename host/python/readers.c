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
  int spares_white, strips_previews;
  *how = (rmk_embed_options)RMK_EMBED_OPTIONS_INIT;
  if (!PyArg_ParseTuple(tuple, "diippO&O&", &how->strength, &how->precheck, &how->format, &spares_white,
                        &strips_previews, read_path, &how->ledger, read_path, &how->recipient))
    return false;
  how->spares_white = spares_white;
  how->strips_previews = strips_previews;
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
