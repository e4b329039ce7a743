// What the host and the kernels that compare two pictures both know. It is compiled as C and as OpenCL C.
//
// A plane's sample (x, y) has its centre at (x + 1/2, y + 1/2). No result here depends on a plane's margins.
#ifndef MARK_TRACE_SHARED_H
#define MARK_TRACE_SHARED_H

#define MAX_BLUR_RADIUS 12

// A symmetric filter, whose centre is weights[radius].
typedef struct {
  int radius;
  float weights[2 * MAX_BLUR_RADIUS + 1];
} blur_taps;

// A map from one plane to another, given at *nodes* that lie evenly apart from (0, 0) on, and past the
// plane's far edges. Each node is a pair of floats.
typedef struct {
  int columns;
  float density; // nodes to a sample
} node_grid;

#define SCALE_LAYERS 6      // blurred copies of an octave, of whose 5 differences the inner 3 are searched
#define LAYERS_IN_OCTAVE 3  // after which the blur has doubled
#define FIRST_BLUR 1.2f     // of layer 0, in samples
#define FEATURE_SQUARE 8    // samples on a side of the squares that have at most one feature each
#define DESCRIPTOR_SIZE 64  // 4 by 4 cells, with the slopes to the right, left, bottom and top in each
#define DESCRIPTOR_BLOCK 16 // descriptors whose numbers are interleaved

// A blob. Its size is the blur at which it stands out most, or 0 if there is none.
typedef struct {
  float x, y, size, angle;
} keypoint;

// The two descriptors that are most like another: the first's number, and the cosine with each.
typedef struct {
  int index;
  float best, second;
} neighbours;

// Sums over a square of two pictures. With their mean slopes (x, y) and their difference t, those of five
// products; then of each picture's square, and of their product; and the count of samples.
typedef struct {
  float xx, xy, yy, xt, yt;
  float ours, theirs, both, count;
} alignment_sums;

// A *model* gives one plane as a weighted sum of TERMS planes that are made of another.
#define TERMS 6
#define TERM_SUMS (TERMS * (TERMS + 3) / 2) // each term times itself, those before it, and the target
#define MODEL_OF_TONE 0                     // a cubic in the brightness, and a slope each way
#define MODEL_OF_FILTER 1                   // the sample, and five second differences around it

typedef struct {
  float of[TERMS];
} term_factors;

#endif
