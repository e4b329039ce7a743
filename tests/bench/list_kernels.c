// Prints each kernel that a GPU could be given, for gpu_shape.py: its name, its file, its prelude and its
// options. It goes through the self-test with nothing launched, and leaves the files in the folder it is
// given.
#include "cli/selftest/selftest.h"
#include "device/fft/plans.h"
#include "device/program.h"
#include "device/readback.h"
#include "device/traits.h"
#include "device/verdict.h"
#include "mark/planes/plane.h"
#include "support/wrap.h"
#include <getopt.h>
#include <stdio.h>
#include <string.h>

// With this set every recipe fails its check, so the planner goes through them all; and the compiler is
// strict.
static bool tries_all;

WRAP(launch)
WRAP(fft_plan_run)
WRAP(verdict_find)
WRAP(selftest_expect)
WRAP(readback_resize)
WRAP(traits_find)

// Only PoCL gets the kernels for marks joined into one program.
rmk_status __wrap_traits_find(rmk_engine *engine, const char *profile) {
  RMK_TRY(__real_traits_find(engine, profile));
  engine->traits.is_pocl = false;
  return RMK_OK;
}

rmk_status __wrap_launch(rmk_engine *engine, const program *source, const char *name, grid shape,
                         const kernel_argument *arguments) {
  (void)engine, (void)shape, (void)arguments;
  printf("kernel\t%s\t%s\t%s\t-DGROUP=%zu%s\n", name, source->file, source->prelude ? source->prelude : "",
         MAX(source->group, 1), source->defines);
  return RMK_OK;
}

rmk_status __wrap_fft_plan_run(rmk_engine *engine, const fft_request *request, bool by_callback,
                               cl_mem data) {
  (void)engine, (void)request, (void)by_callback, (void)data;
  return RMK_OK;
}

rmk_status __wrap_verdict_find(rmk_engine *engine, const driver_test *test, bool *passes) {
  bool is_recipe = strstr(test->name, "answers by");
  if (tries_all && (is_recipe || strcmp(test->name, "multiply-add") == 0))
    RMK_TRY(test->run(engine, test->context, passes));
  *passes = !tries_all || !(is_recipe || strcmp(test->name, "pointers") == 0);
  return RMK_OK;
}

rmk_status __wrap_selftest_expect(bool is_right, const char *what, size_t index) {
  (void)is_right, (void)what, (void)index;
  return RMK_OK;
}

// So that no search takes stale memory for a find.
rmk_status __wrap_readback_resize(rmk_engine *engine, readback *results, size_t size) {
  RMK_TRY(__real_readback_resize(engine, results, size));
  return buffer_fill(engine, &results->device, 0, size);
}

static bool write_files(const char *folder) {
  for (const embedded_file *entry = embedded_files; entry->file; entry++) {
    char path[MESSAGE_SIZE] = "";
    append(path, sizeof path, "%s/%s", folder, entry->file);
    for (char *slash; (slash = strchr(path + strlen(folder) + 1, '/'));)
      *slash = '-';
    FILE *file = fopen(path, "w");
    if (!file || (fputs((const char *)entry->text, file) < 0) + fclose(file))
      return false;
  }
  return true;
}

// The self-test's marks are too small for a second tile, and with nothing launched its searches find nothing
// to follow.
static bool list_remaining_marks(void) {
  rmk_engine *engine;
  if (rmk_engine_create(&(rmk_engine_options){.struct_size = sizeof(rmk_engine_options), .profile = "gpu"},
                        &engine) != RMK_OK)
    return false;
  static const char *const kernels[][2] = {{"mark/embed/mask.cl", "add_coarse_mark"},
                                           {"mark/detect/quadrilateral.cl", "warp_plane"},
                                           {"mark/detect/page_layout.cl", "measure_lines"},
                                           {"mark/planes/fold.cl", "match_squares"}};
  for (size_t i = 0; i < COUNT_OF(kernels); i++) {
    program source = plane_program(engine, kernels[i][0]);
    __wrap_launch(engine, &source, kernels[i][1], (grid){0}, NULL);
  }
  rmk_engine_destroy(engine);
  return true;
}

int main(int argc, char **argv) {
  if (argc != 2 || !write_files(argv[1]))
    return 1;
  cli_main(3, (char *[]){"ringmark", "selftest", "--profile=gpu", NULL});
  tries_all = true;
  optind = 0;
  cli_main(7, (char *[]){"ringmark", "selftest", "--profile=gpu", "30 bits", "49 bits", "2^32", "fft", NULL});
  return !list_remaining_marks();
}
