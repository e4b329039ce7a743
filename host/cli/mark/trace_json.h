// The line of JSON that trace prints for a leak.
#ifndef CLI_MARK_TRACE_JSON_H
#define CLI_MARK_TRACE_JSON_H

#include <ringmark/trace.h>

rmk_status trace_print_json(const rmk_trace_result *result, rmk_outcome outcome);

#endif
