// What every kernel on rows of integers is built on.
#include "common/lanes.cl"

#include "poly/shared.h"

#include "poly/math/modular.cl"

#include "poly/batch/prefetch.cl"

#include "poly/batch/operand.cl"
#include "poly/batch/pairing.cl"
#include "poly/batch/result.cl"
