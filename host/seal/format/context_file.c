#include "seal/format/context_file.h"

#include "seal/format/protobuf.h"

// The tags of TenSEAL's context, of its public part, and of its private part.
enum { TAG_PARAMETERS = 1, TAG_PUBLIC = 2, TAG_PRIVATE = 3 };
enum { TAG_RELIN_KEYS = 4, TAG_GALOIS_KEYS = 5 };

rmk_status context_file_parameters(cursor file, seal_parameters *parameters) {
  cursor own = file;
  if (is_from_tenseal(file))
    RMK_TRY(find_field(file, TAG_PARAMETERS, &own));
  if (!object_starts_at(own, 0))
    return FAIL(RMK_ERROR_FORMAT, "it is neither SEAL's encryption parameters nor a context of TenSEAL's");
  return parameters_read(own, parameters);
}

static rmk_status take_public_keys(cursor file, const seal_parameters *parameters, key_taker taker,
                                   bool *has_any) {
  cursor public_part, keys;
  RMK_TRY(find_field(file, TAG_PUBLIC, &public_part));
  for (uint64_t tag = TAG_RELIN_KEYS; tag <= TAG_GALOIS_KEYS; tag++) {
    RMK_TRY(find_field(public_part, tag, &keys));
    if (keys.left) {
      RMK_TRY(key_file_read(keys, parameters, taker));
      *has_any = true;
    }
  }
  return RMK_OK;
}

rmk_status context_file_own_keys(cursor file, const seal_parameters *parameters, key_taker taker) {
  return is_from_tenseal(file) ? take_public_keys(file, parameters, taker, &(bool){false}) : RMK_OK;
}

rmk_status context_file_keys(cursor file, const seal_parameters *parameters, key_taker taker) {
  bool has_any = false;
  if (!is_from_tenseal(file))
    return key_file_read(file, parameters, taker);
  if (context_file_is_private(file))
    return FAIL(RMK_ERROR_ARGUMENT,
                "it is a context with a secret key, which is never needed here and should stay with its "
                "owner. Serialize it with save_secret_key=False");
  RMK_TRY(take_public_keys(file, parameters, taker, &has_any));
  return has_any ? RMK_OK
                 : FAIL(RMK_ERROR_FORMAT, "it is from TenSEAL, but has no relinearisation or Galois keys");
}

bool context_file_is_private(cursor file) {
  cursor private_part;
  return is_from_tenseal(file) && find_field(file, TAG_PRIVATE, &private_part) == RMK_OK &&
         private_part.left > 0;
}
