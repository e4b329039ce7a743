// Decodes HEVC to the planes that were coded. libheif cannot give those: version 1.15 makes RGB of them
// whatever it is asked for, which clips colours and resamples the chroma. So this calls its decoder,
// libde265, directly.
#ifndef IMAGE_CODECS_HEVC_DECODING_H
#define IMAGE_CODECS_HEVC_DECODING_H

#include "image/codecs/heif/coder.h"

// As a heif_coder's.
rmk_status hevc_decode_planes(const heif_file *file, const heif_item *tile, size_t max_side,
                              planar_picture *planes);

#endif
