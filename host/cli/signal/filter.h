// The two jobs of the filter command.
#ifndef CLI_SIGNAL_FILTER_H
#define CLI_SIGNAL_FILTER_H

#include "cli/cli.h"

typedef struct {
  invocation call;
  const char *input, *output;
  double lowpass, highpass;
  size_t keep, steps, max_pixels;
  const char *frames_folder;
  bool force;
} filter_settings;

rmk_status filter_audio(const filter_settings *settings);
rmk_status filter_image(const filter_settings *settings);

#endif
