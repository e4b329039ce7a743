// Every kernel that works on planes alone, as one program. PoCL compiles only those that are launched, and
// takes as long to load a small program as a large one.
#include "mark/fold.cl"
#include "mark/mask.cl"
#include "mark/outline.cl"
#include "mark/ring.cl"
#include "mark/search.cl"
#include "mark/tile.cl"
#include "mark/whiten.cl"
