#include "poly/plan/prepared.h"

#include "base/layout.h"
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

rmk_status prepared_resolve(const rmk_engine *engine, const rmk_array *array, const char *name,
                            rmk_array *resolved) {
  *resolved = layout_simplified(array);
  if (array->place != RMK_PREPARED || !array->data)
    return RMK_OK;
  const rmk_prepared *operand = array->data;
  if (operand->engine != engine)
    return FAIL(RMK_ERROR_ARGUMENT, "%s was prepared on another engine", name);
  if (array->type != operand->stored.type || !array_same_shape(array, &operand->stored))
    return FAIL(RMK_ERROR_ARGUMENT, "%s was prepared with another type or shape", name);
  *resolved = operand->stored;
  return RMK_OK;
}
