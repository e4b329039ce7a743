// The library's enums, as dictionaries from the words that Python uses, and its limits. So Python knows
// none of their numbers.
#include "python/native.h"

static const named_value statuses[] = {{"argument", RMK_ERROR_ARGUMENT},
                                       {"memory", RMK_ERROR_MEMORY},
                                       {"no device", RMK_ERROR_NO_DEVICE},
                                       {"device", RMK_ERROR_DEVICE},
                                       {"unsupported", RMK_ERROR_UNSUPPORTED},
                                       {"range", RMK_ERROR_RANGE},
                                       {"io", RMK_ERROR_IO},
                                       {"format", RMK_ERROR_FORMAT},
                                       {0}};

// As NumPy names them.
static const named_value types[] = {{"int8", RMK_INT8},
                                    {"uint8", RMK_UINT8},
                                    {"int16", RMK_INT16},
                                    {"uint16", RMK_UINT16},
                                    {"int32", RMK_INT32},
                                    {"uint32", RMK_UINT32},
                                    {"int64", RMK_INT64},
                                    {"uint64", RMK_UINT64},
                                    {"float32", RMK_FLOAT32},
                                    {"float64", RMK_FLOAT64},
                                    {"complex64", RMK_COMPLEX64},
                                    {"complex128", RMK_COMPLEX128},
                                    {0}};

static const named_value rings[] = {
    {"negacyclic", RMK_NEGACYCLIC}, {"cyclic", RMK_CYCLIC}, {"plain", RMK_PLAIN}, {0}};

static const named_value forms[] = {
    {"coeff", RMK_COEFFICIENTS}, {"ntt", RMK_NTT}, {"montgomery", RMK_MONTGOMERY}, {0}};

static const named_value orders[] = {
    {"natural", RMK_ORDER_NATURAL}, {"bit-reversed", RMK_ORDER_BIT_REVERSED}, {0}};

static const named_value methods[] = {{"auto", RMK_METHOD_AUTO},         {"fused", RMK_METHOD_FUSED},
                                      {"twist", RMK_METHOD_TWIST},       {"double", RMK_METHOD_DOUBLE},
                                      {"fold", RMK_METHOD_FOLD},         {"fft", RMK_METHOD_FFT},
                                      {"toeplitz", RMK_METHOD_TOEPLITZ}, {0}};

static const named_value conventions[] = {{"seal", RMK_CONVENTION_SEAL},
                                          {"openfhe", RMK_CONVENTION_OPENFHE},
                                          {"lattigo", RMK_CONVENTION_LATTIGO},
                                          {"ml-kem", RMK_CONVENTION_ML_KEM},
                                          {"ml-dsa", RMK_CONVENTION_ML_DSA},
                                          {"falcon", RMK_CONVENTION_FALCON},
                                          {0}};

// As Pillow names them.
static const named_value layouts[] = {{"L", RMK_GREY},    {"LA", RMK_GREY_ALPHA}, {"RGB", RMK_RGB},
                                      {"RGBA", RMK_RGBA}, {"CMYK", RMK_CMYK},     {0}};

static const named_value schemes[] = {{"tile", RMK_SCHEME_TILE}, {"ring", RMK_SCHEME_RING}, {0}};

static const named_value prechecks[] = {
    {"auto", RMK_PRECHECK_AUTO}, {"quick", RMK_PRECHECK_QUICK}, {"full", RMK_PRECHECK_FULL}, {0}};

static const named_value formats[] = {{"jpeg", RMK_FORMAT_JPEG},
                                      {"png", RMK_FORMAT_PNG},
                                      {"webp", RMK_FORMAT_WEBP},
                                      {"avif", RMK_FORMAT_AVIF},
                                      {0}};

static const named_value searches[] = {
    {"normal", RMK_SEARCH_NORMAL}, {"quick", RMK_SEARCH_QUICK}, {"deep", RMK_SEARCH_DEEP}, {0}};

static bool add_dictionary(PyObject *module, const char *name, const named_value *entries) {
  PyObject *dictionary = PyDict_New();
  bool is_whole = dictionary != NULL;
  for (; is_whole && entries->name; entries++) {
    PyObject *value = PyLong_FromLong(entries->value);
    is_whole = value && PyDict_SetItemString(dictionary, entries->name, value) == 0;
    Py_XDECREF(value);
  }
  is_whole = is_whole && PyModule_AddObjectRef(module, name, dictionary) == 0;
  Py_XDECREF(dictionary);
  return is_whole;
}

static bool add_limits(PyObject *module) {
  static const named_value limits[] = {{"MAX_RANK", RMK_MAX_RANK},
                                       {"MAX_THREADS", RMK_MAX_THREADS},
                                       {"MAX_FRAMES", RMK_MOST_FRAMES},
                                       {"MAX_FINDS", RMK_MAX_FINDS},
                                       {0}};
  for (const named_value *limit = limits; limit->name; limit++)
    if (PyModule_AddIntConstant(module, limit->name, limit->value) < 0)
      return false;
  return true;
}

bool names_add_all(PyObject *module) {
  static const struct {
    const char *name;
    const named_value *entries;
  } all[] = {{"STATUSES", statuses},
             {"TYPES", types},
             {"RINGS", rings},
             {"FORMS", forms},
             {"SEAL_OPERATIONS", seal_operations},
             {"ORDERS", orders},
             {"METHODS", methods},
             {"CONVENTIONS", conventions},
             {"OPERATIONS", plan_operations},
             {"LAYOUTS", layouts},
             {"SCHEMES", schemes},
             {"PRECHECKS", prechecks},
             {"FORMATS", formats},
             {"SEARCHES", searches}};
  for (size_t i = 0; i < sizeof all / sizeof *all; i++)
    if (!add_dictionary(module, all[i].name, all[i].entries))
      return false;
  return add_limits(module);
}
