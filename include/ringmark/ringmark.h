// The whole API of libringmark. status.h states its rules; image.h, archive.h, ledger.h and trace.h are
// libringmark-image's, and seal.h is libringmark-seal's.
#ifndef RINGMARK_H
#define RINGMARK_H

#include <ringmark/array.h>
#include <ringmark/compare.h>
#include <ringmark/device_array.h>
#include <ringmark/engine.h>
#include <ringmark/fourier.h>
#include <ringmark/mark.h>
#include <ringmark/poly.h>
#include <ringmark/ring.h>
#include <ringmark/status.h>

#endif
