// Every kernel that works on planes alone, and those for an ordinary JPEG, as one program. PoCL compiles only
// those that are launched, and takes as long to load a small program as a large one.
#include "mark/detect/page_layout.cl"
#include "mark/detect/quadrilateral.cl"
#include "mark/detect/search.cl"
#include "mark/embed/fingerprint.cl"
#include "mark/embed/mask.cl"
#include "mark/embed/ring_scheme.cl"
#include "mark/planes/fold.cl"
#include "mark/planes/tile.cl"
#include "mark/planes/whiten.cl"
#include "mark/trace/alignment.cl"
#include "mark/trace/evidence.cl"
#include "mark/trace/features.cl"
#include "mark/trace/filters.cl"
#include "mark/trace/residue.cl"
#include "mark/trace/sliding.cl"

#define CELL 1
#include "mark/planes/blocks.cl"

#define SAMPLE uchar
#define CHANNELS 1
#define COLOURS 1
#include "mark/planes/pixels.cl"
