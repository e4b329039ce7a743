// A plot of level against frequency.
#ifndef AUDIO_PLOT_H
#define AUDIO_PLOT_H

#include "base/base.h"
#include <ringmark/mark.h>

// `levels` are in dB of full scale, at `count` evenly spaced frequencies from 0 to `highest` Hz. The pixels
// are to free().
rmk_status plot_spectrum(const double *levels, size_t count, double highest, rmk_image *plot);

#endif
