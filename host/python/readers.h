// Converters for PyArg_ParseTuple's O&. Whatever they leave a pointer to belongs to the arguments.
#ifndef PYTHON_READERS_H
#define PYTHON_READERS_H

#include "python/native.h"

int read_key(PyObject *object, void *key);       // a bytearray, as a pointer to the rmk_key in it
int read_payload(PyObject *pair, void *payload); // its bytes, and whether they are text
int read_path(PyObject *object, void *path);     // bytes, or None for NULL

#define MARKER_CAPSULE "ringmark.marker"
int read_marker(PyObject *capsule, void *marker);

// Not a converter. An item is bytes, a payload, and None; or for pixels, their width, height, layout and bits
// in that one's place. The file then points to `image`.
bool read_file(PyObject *item, rmk_file *file, rmk_image *image);

// Tuples, as _native.pyi lays them out.
int read_embed_options(PyObject *tuple, void *options);
int read_detect_options(PyObject *tuple, void *options);

#endif
