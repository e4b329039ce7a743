#include "image/file_report.h"

#include "image/picture.h"
#include <stdio.h>

void file_report_settle(file_report *report, rmk_status status) {
  if (status == RMK_OK)
    return;
  report->result = (rmk_file_result){.outcome = status == SKIPPED ? RMK_OUTCOME_SKIPPED : RMK_OUTCOME_FAILED,
                                     .status = status == SKIPPED ? RMK_OK : status};
  snprintf(report->reason, sizeof report->reason, "%s", rmk_error_message());
}
