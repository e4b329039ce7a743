// The maps of a whitened plane's spectrum in which a mark's pose is sought.
#ifndef MARK_DETECT_MAPS_H
#define MARK_DETECT_MAPS_H

#include "mark/planes/workspace.h"

#define NYQUIST 0.5 // the highest frequency that a plane holds, in cycles a sample

// Makes marker->maps from marker->whitened. kernels/mark/detect/search.cl gives their layout.
rmk_status maps_make(rmk_marker *marker);
// The same from one patch, which starts at a multiple of 8 columns and is at most PATCH_MAP on a side.
rmk_status maps_make_of_patch(rmk_marker *marker, area patch);
// Adds the coarse map.
rmk_status maps_coarsen(rmk_marker *marker);

// The column of the log-polar map for a frequency in cycles a sample, and back.
double maps_column(size_t size, double frequency);
double maps_frequency(size_t size, double column);
size_t maps_radii(size_t size);

#endif
