// The whole API. status.h states its rules.
#ifndef RINGMARK_H
#define RINGMARK_H

#include <ringmark/array.h>
#include <ringmark/engine.h>
#include <ringmark/fourier.h>
#include <ringmark/mark.h>
#include <ringmark/poly.h>
#include <ringmark/status.h>

#endif
