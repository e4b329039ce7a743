// libringmark-image's results as dictionaries, whose keys are the names of their fields.
#ifndef PYTHON_RESULTS_H
#define PYTHON_RESULTS_H

#include "python/native.h"

PyObject *result_as_dictionary(const rmk_file_result *result);
PyObject *trace_as_dictionary(const rmk_trace_result *result);
PyObject *record_as_dictionary(const rmk_record *record); // None for NULL

// A payload is a pair of its bytes and whether they are text.
PyObject *payload_as_pair(const rmk_payload *payload);

#endif
