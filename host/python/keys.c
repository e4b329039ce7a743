// Keys and payloads. A secret stays in its Key's bytearray, which is wiped, and is never copied from there.
#include "python/readers.h"
#include "python/results.h"

static PyObject *generate_key(PyObject *module, PyObject *secret) {
  (void)module;
  rmk_key *key;
  return read_key(secret, &key) ? native_none_or_fail(rmk_key_generate(key)) : NULL;
}

static PyObject *parse_key(PyObject *module, PyObject *arguments) {
  (void)module;
  rmk_key *key;
  const char *text;
  Py_ssize_t length;
  return PyArg_ParseTuple(arguments, "s#O&", &text, &length, read_key, &key)
             ? native_none_or_fail(rmk_key_parse(text, (size_t)length, key))
             : NULL;
}

static PyObject *format_key(PyObject *module, PyObject *secret) {
  (void)module;
  const rmk_key *key;
  char text[RMK_KEY_TEXT_SIZE];
  rmk_status status = read_key(secret, &key) ? rmk_key_format(key, text) : RMK_ERROR_ARGUMENT;
  PyObject *formatted = status == RMK_OK ? PyUnicode_FromString(text) : native_fail(status);
  explicit_bzero(text, sizeof text);
  return formatted;
}

static PyObject *key_id(PyObject *module, PyObject *secret) {
  (void)module;
  const rmk_key *key;
  char id[RMK_KEY_ID_SIZE];
  if (!read_key(secret, &key))
    return NULL;
  rmk_key_id(key, id);
  return PyUnicode_FromString(id);
}

static PyObject *read_key_file(PyObject *module, PyObject *arguments) {
  (void)module;
  rmk_key *key;
  char *path;
  return PyArg_ParseTuple(arguments, "O&O&", read_path, &path, read_key, &key)
             ? native_none_or_fail(rmk_key_read_file(path, key))
             : NULL;
}

static PyObject *write_key_file(PyObject *module, PyObject *arguments) {
  (void)module;
  const rmk_key *key;
  char *path;
  return PyArg_ParseTuple(arguments, "O&O&", read_path, &path, read_key, &key)
             ? native_none_or_fail(rmk_key_write_file(path, key))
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

PyMethodDef key_methods[] = {{"generate_key", generate_key, METH_O, NULL},
                             {"parse_key", parse_key, METH_VARARGS, NULL},
                             {"format_key", format_key, METH_O, NULL},
                             {"key_id", key_id, METH_O, NULL},
                             {"read_key_file", read_key_file, METH_VARARGS, NULL},
                             {"write_key_file", write_key_file, METH_VARARGS, NULL},
                             {"parse_payload", parse_payload, METH_VARARGS, NULL},
                             {0}};
