// A file of parameters or keys: SEAL's own object, or a context of TenSEAL's, which holds several.
#ifndef SEAL_FORMAT_CONTEXT_FILE_H
#define SEAL_FORMAT_CONTEXT_FILE_H

#include "seal/format/key_file.h"

rmk_status context_file_parameters(cursor file, seal_parameters *parameters);

// The keys of a file that has given the parameters, if it has any; and those of a file that is meant to hold
// keys.
rmk_status context_file_own_keys(cursor file, const seal_parameters *parameters, key_taker taker);
rmk_status context_file_keys(cursor file, const seal_parameters *parameters, key_taker taker);

// Whether TenSEAL has saved a context with its secret key. It then leaves the other keys out, and makes them
// on loading.
bool context_file_is_private(cursor file);

#endif
