#include "image/file_report.h"

#include "image/picture.h"
#include <stdio.h>

void file_report_settle(file_report *report, rmk_status status) {
  if (status == RMK_OK)
    return;
  if (status == SKIPPED)
    report->result = (rmk_file_result){.outcome = RMK_OUTCOME_SKIPPED};
  else
    report->result = (rmk_file_result){.outcome = RMK_OUTCOME_FAILED, .status = status};
  snprintf(report->reason, sizeof report->reason, "%s", rmk_error_message());
}
