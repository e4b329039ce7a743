// What every kernel on rows of integers is built on.
#include "common/lanes.cl"

#include "poly/shared.h"

#include "poly/modular.cl"

#include "poly/operand.cl"
#include "poly/pairing.cl"
#include "poly/result.cl"
