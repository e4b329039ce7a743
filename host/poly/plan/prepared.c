#include "poly/plan/prepared.h"

#include "base/array.h"
#include "device/slice.h"
#include <stdlib.h>

rmk_status rmk_prepared_create(rmk_engine *engine, const rmk_array *operand, rmk_prepared **prepared) {
  if (!engine || !prepared)
    return FAIL(RMK_ERROR_ARGUMENT, "engine or prepared is NULL");
  *prepared = NULL;
  RMK_TRY(array_check(operand, "the operand", false));
  RMK_TRY(slice_check(engine, operand, "the operand"));
  if (operand->place == RMK_PREPARED)
    return FAIL(RMK_ERROR_ARGUMENT, "the operand is prepared already");
  rmk_prepared *self;
  RMK_TRY(ALLOCATE(self, 1));
  rmk_status status = slice_copy_whole(engine, operand, &self->coefficients);
  if (status != RMK_OK) {
    rmk_prepared_destroy(self);
    return status;
  }
  self->engine = engine;
  self->handle = self->stored = *operand;
  self->handle.place = RMK_PREPARED;
  self->handle.data = self;
  self->stored.place = RMK_DEVICE;
  self->stored.data = self->coefficients.memory;
  *prepared = self;
  return RMK_OK;
}

void rmk_prepared_destroy(rmk_prepared *prepared) {
  if (!prepared)
    return;
  buffer_release(&prepared->coefficients);
  for (int side = 0; side < 2; side++)
    for (size_t i = 0; i < MAX_MODULI; i++)
      buffer_release(&prepared->spectra[side][i].signals);
  free(prepared);
}

const rmk_array *rmk_prepared_array(const rmk_prepared *prepared) {
  return prepared ? &prepared->handle : NULL;
}
