// A plot of level against frequency.
#ifndef AUDIO_PLOT_H
#define AUDIO_PLOT_H

#include "base/base.h"

// `levels` are in dB of full scale, at `count` evenly spaced frequencies from 0 to `highest` Hz.
rmk_status plot_write_spectrum(const char *path, const double *levels, size_t count, double highest);

#endif
