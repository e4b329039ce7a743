// The two jobs of the filter command.
#ifndef CLI_SIGNAL_FILTER_H
#define CLI_SIGNAL_FILTER_H

#include "cli/cli.h"

typedef struct {
  invocation call;
  const char *input, *output;
  double lowpass, highpass; // in Hz, or 0
  size_t keep;              // how many of an image's frequencies
  size_t steps;             // the most frames to write
  size_t max_pixels;
  const char *frames_folder;
  bool force;
} filter_settings;

rmk_status filter_audio(const filter_settings *settings);
rmk_status filter_image(const filter_settings *settings);

#endif
