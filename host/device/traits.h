// What we believe of an engine's device: what its driver reports, narrowed by the user's profile.
#ifndef DEVICE_TRAITS_H
#define DEVICE_TRAITS_H

#include "device/engine.h"

// Fills in the engine's `info` and `traits`. `profile` may be NULL.
rmk_status traits_find(rmk_engine *engine, const char *profile);

#endif
