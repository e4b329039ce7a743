// Every kernel that works on planes alone, and those for an ordinary JPEG, as one program. PoCL compiles only
// those that are launched, and takes as long to load a small program as a large one.
#include "mark/fold.cl"
#include "mark/mask.cl"
#include "mark/outline.cl"
#include "mark/ring.cl"
#include "mark/search.cl"
#include "mark/tile.cl"
#include "mark/whiten.cl"

#define CELL 1
#include "mark/blocks.cl"

#define SAMPLE uchar
#define CHANNELS 1
#define COLOURS 1
#include "mark/pixels.cl"
