// Keys and payloads.
#include "python/readers.h"
#include "python/results.h"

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
  rmk_status status = is_text ? rmk_payload_from_text(text, &payload) : rmk_payload_from_hex(text, &payload);
  return status == RMK_OK ? payload_as_pair(&payload) : native_fail(status);
}

PyMethodDef key_methods[] = {{"generate_key", generate_key, METH_NOARGS, NULL},
                             {"parse_key", parse_key, METH_O, NULL},
                             {"format_key", format_key, METH_O, NULL},
                             {"read_key_file", read_key_file, METH_O, NULL},
                             {"write_key_file", write_key_file, METH_VARARGS, NULL},
                             {"parse_payload", parse_payload, METH_VARARGS, NULL},
                             {0}};
