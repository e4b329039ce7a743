// `ringmark selftest`: runs the jobs, and prints a line for each.
#include "cli/selftest/selftest.h"

#include "cli/device_choice.h"
#include "cli/report.h"
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>

typedef enum { JOB_RIGHT, JOB_SKIPPED, JOB_FAILED, JOB_RESULTS } job_result;

// Capitals make a failure stand out in the table.
static const struct {
  const char *in_table, *in_json;
} result_names[] = {[JOB_RIGHT] = {"right", "right"},
                    [JOB_SKIPPED] = {"skipped", "skipped"},
                    [JOB_FAILED] = {"FAILED", "failed"}};

typedef struct {
  invocation call;
  bool json;
  rmk_engine *engine;
  char notes[MESSAGE_SIZE];   // of the job in hand
  size_t counts[JOB_RESULTS]; // of the jobs with each result
} selftest_run;

typedef struct {
  job_result result;
  double first_seconds, seconds;
  char detail[MESSAGE_SIZE]; // how it ran, or why it did not
} job_outcome;

static void keep_note(void *context, rmk_note kind, const char *text) {
  selftest_run *run = context;
  if (kind == RMK_NOTE_FALLBACK)
    append(run->notes, sizeof run->notes, "%s%s", *run->notes ? "; " : "", text);
  else if (run->call.verbose)
    cli_print_note(NULL, kind, text);
}

static job_result result_of(rmk_status status) {
  if (status == RMK_OK)
    return JOB_RIGHT;
  return status == RMK_ERROR_UNSUPPORTED ? JOB_SKIPPED : JOB_FAILED;
}

static job_result run_once(rmk_engine *engine, const selftest_job *job, double *seconds, char *detail) {
  selftest test = {.engine = engine};
  rmk_status status = job->run(&test, job->settings);
  const char *words = status == RMK_OK ? rmk_plan_explain(test.plan) : rmk_error_message();
  snprintf(detail, MESSAGE_SIZE, "%.*s", (int)(status == RMK_OK ? strcspn(words, ";") : strlen(words)),
           words);
  *seconds = test.seconds;
  rmk_plan_destroy(test.plan);
  rmk_marker_destroy(test.marker);
  rmk_filter_destroy(test.filter);
  for (size_t i = 0; i < test.arrays; i++)
    free(test.memory[i]);
  return result_of(status);
}

static rmk_status print_outcome(const selftest_run *run, const selftest_job *job,
                                const job_outcome *outcome) {
  if (run->json)
    return report_json(json_pack("{ss ss so so so so}", "job", job->name, "result",
                                 result_names[outcome->result].in_json, "first_seconds",
                                 report_json_real(outcome->first_seconds, 3), "seconds",
                                 report_json_real(outcome->seconds, 6), "detail",
                                 report_json_text(outcome->detail), "notes", report_json_text(run->notes)));
  report_line(stdout, "%-34s %-7s %7.2f %9.2f%s%s", job->name, result_names[outcome->result].in_table,
              outcome->first_seconds, outcome->seconds * 1e3, *outcome->detail ? "  " : "", outcome->detail);
  if (*run->notes)
    report_line(stdout, "  note: %s", run->notes);
  return RMK_OK;
}

// The first run also compiles the kernels.
static rmk_status run_job(selftest_run *run, const selftest_job *job) {
  job_outcome outcome = {0};
  *run->notes = '\0';
  outcome.result = run_once(run->engine, job, &outcome.first_seconds, outcome.detail);
  if (outcome.result == JOB_RIGHT)
    outcome.result = run_once(run->engine, job, &outcome.seconds, outcome.detail);
  run->counts[outcome.result]++;
  RMK_TRY(print_outcome(run, job, &outcome));
  fflush(stdout); // a driver may crash in the next job
  return RMK_OK;
}

static rmk_status print_heading(const selftest_run *run) {
  rmk_device_info device = RMK_DEVICE_INFO_INIT;
  struct utsname system = {0};
  const char *profile = run->call.profile ? run->call.profile : getenv("RINGMARK_PROFILE");
  RMK_TRY(rmk_engine_describe(run->engine, &device));
  uname(&system);
  report_line(stdout, "ringmark %s on %s %s, %s", rmk_version(), system.sysname, system.release,
              system.machine);
  report_line(stdout, "Device: %s (%s, %u units, %.1f GB, %s)", device.name, device.kind,
              device.compute_units, (double)device.memory_bytes / 1e9,
              device.has_doubles ? "doubles" : "no doubles");
  report_line(stdout, "Driver: %s %s", device.platform, device.driver);
  if (profile && *profile)
    report_line(stdout, "Profile: %s", profile);
  printf("\n%-34s %-7s %7s %9s  %s\n", "Job", "Result", "First s", "Again ms", "How");
  return RMK_OK;
}

static bool is_chosen(const invocation *call, const selftest_job *job) {
  bool chosen = !call->operand_count;
  for (size_t i = 0; i < call->operand_count; i++)
    chosen = chosen || strstr(job->name, call->operands[i]);
  return chosen;
}

static rmk_status run_jobs(selftest_run *run) {
  static const selftest_job *const lists[] = {selftest_products, selftest_ciphertexts, selftest_switching,
                                              selftest_transforms, selftest_marks};
  bool has_run_any = false;
  for (size_t i = 0; i < COUNT_OF(lists); i++)
    for (const selftest_job *job = lists[i]; job->name; job++) {
      if (!is_chosen(&run->call, job))
        continue;
      if (!run->json && !has_run_any)
        RMK_TRY(print_heading(run));
      RMK_TRY(run_job(run, job));
      has_run_any = true;
    }
  if (!has_run_any)
    return FAIL(RMK_ERROR_ARGUMENT, "no job has '%s' in its name", run->call.operands[0]);
  if (!run->json)
    printf("\n%zu right, %zu skipped, %zu failed\n", run->counts[JOB_RIGHT], run->counts[JOB_SKIPPED],
           run->counts[JOB_FAILED]);
  if (run->counts[JOB_FAILED])
    return FAIL(RMK_ERROR_DEVICE, "the self-test failed: please send this report with a bug");
  return RMK_OK;
}

static int run_selftest(const command *self, int argc, char **argv) {
  selftest_run run = {0};
  run.call = cli_parse(self, argc, argv, (option_spec[]){{"json", NULL, &run.json}, {0}});
  run.call.on_note = keep_note;
  run.call.note_context = &run;
  rmk_status status = cli_open_engine(&run.call, &run.engine);
  if (status == RMK_OK)
    status = run_jobs(&run);
  rmk_engine_destroy(run.engine);
  fflush(stdout);
  return cli_exit_status(status);
}

const command command_selftest = {
    .name = "selftest",
    .summary = "Run every kind of job against known answers, and print a report for a bug",
    .usage = "[WORD...] [--json]",
    .details =
        "With words, only the jobs that have one of them in their names are run. The first run on a device\n"
        "compiles about a hundred kernels, which can take minutes.\n\n"
        "Options:\n"
        "  --json         print one JSON object a job\n\n"
        "Examples:\n"
        "  ringmark selftest > report.txt\n"
        "  ringmark selftest fft mark --device gpu\n",
    .max_operands = SIZE_MAX,
    .run = run_selftest,
};
