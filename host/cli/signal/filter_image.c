// Rebuilds an image from its strongest frequencies.
#include "cli/signal/filter.h"

#include "cli/device_choice.h"
#include "cli/signal/view.h"
#include "files/path.h"
#include <limits.h>
#include <math.h>
#include <stdlib.h>

typedef struct {
  const filter_settings *settings;
  rmk_engine *engine;
  rmk_image original, rebuilt;
} image_job;

static rmk_array array_of(const rmk_image *image) {
  return (rmk_array){.type = RMK_UINT8,
                     .data = image->pixels,
                     .rank = 3,
                     .shape = {image->height, image->width, view_channels(image)}};
}

static rmk_status write_rebuilt(image_job *job, size_t keep, const char *path) {
  rmk_array in = array_of(&job->original), out = array_of(&job->rebuilt);
  RMK_TRY(file_check_distinct(job->settings->input, path));
  RMK_TRY(rmk_keep_strongest(job->engine, &in, keep, &out));
  return view_write(path, &job->rebuilt, job->settings->force);
}

// From frame to frame, the number of frequencies grows by a constant factor, and by at least one.
static rmk_status write_frames(image_job *job) {
  const filter_settings *settings = job->settings;
  size_t steps = MIN(settings->steps, settings->keep), keep = 0;
  for (size_t step = 1; step <= steps; step++) {
    char path[PATH_MAX + 16] = "";
    size_t spread = (size_t)pow((double)settings->keep, (double)(step - 1) / (double)MAX(steps - 1, 1));
    keep = step == steps ? settings->keep : MAX(keep + 1, spread);
    append(path, sizeof path, "%s/%04zu.png", settings->frames_folder, step);
    RMK_TRY(file_make_parents(path));
    RMK_TRY(write_rebuilt(job, keep, path));
  }
  return RMK_OK;
}

static rmk_status run(image_job *job) {
  const filter_settings *settings = job->settings;
  RMK_TRY(view_read(settings->input, settings->max_pixels, VIEW_COLOUR, &job->original));
  RMK_TRY(view_check_name(settings->output));
  job->rebuilt = job->original;
  job->rebuilt.pixels = allocate(job->original.width * job->original.height, view_channels(&job->original));
  if (!job->rebuilt.pixels)
    return RMK_ERROR_MEMORY;
  RMK_TRY(cli_open_engine(&settings->call, &job->engine));
  if (settings->frames_folder)
    RMK_TRY(write_frames(job));
  return write_rebuilt(job, settings->keep, settings->output);
}

rmk_status filter_image(const filter_settings *settings) {
  image_job job = {.settings = settings};
  rmk_status status = run(&job);
  rmk_free(job.original.pixels);
  free(job.rebuilt.pixels);
  rmk_engine_destroy(job.engine);
  return status;
}
