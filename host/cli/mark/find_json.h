// The line of JSON that detect prints for a file.
#ifndef CLI_MARK_FIND_JSON_H
#define CLI_MARK_FIND_JSON_H

#include "base/base.h"
#include <jansson.h>
#include <ringmark/image.h>

json_t *json_of_record(const rmk_record *record);

rmk_status find_print_json(const rmk_file_result *result, rmk_outcome outcome, bool has_ledger);

#endif
