// What every exact product kernel is built on.
//
// A row of coefficients becomes one plane for each of its limbs, and a row of the result comes from one
// plane for each of CHANNELS digits.
#include "common/lanes.cl"

#include "poly/shared.h"

#include "poly/modular.cl"

#include "poly/operand.cl"
#include "poly/pairing.cl"
#include "poly/result.cl"

#define MOST_LIMBS (A_LIMBS > B_LIMBS ? A_LIMBS : B_LIMBS)

// Calls ACTION with its side as a constant. Operands of one format share the code.
#define WITH_SIDE(side, ACTION)                                                                              \
  if ((side) == 0 || (A_FORMAT == B_FORMAT && A_LIMBS == B_LIMBS && !(A_FORMAT & FORMAT_CHECK)))             \
    ACTION(0);                                                                                               \
  else                                                                                                       \
    ACTION(1)
