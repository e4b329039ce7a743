// Python's interpreter with the sanitizers' runtime, which a sanitized module needs from its program.
// Preloading that runtime instead would clash with the copy in each sanitized command that a test starts.
#include <Python.h>

// CPython keeps much of what it allocates until the end.
const char *__asan_default_options(void);                             // NOLINT(bugprone-reserved-identifier)
const char *__asan_default_options(void) { return "detect_leaks=0"; } // NOLINT(bugprone-reserved-identifier)

int main(int argc, char **argv) {
  setenv("PYTHONMALLOC", "malloc", 1); // so that each of its objects is guarded too
  return Py_BytesMain(argc, argv);
}
