// A driver that runs out of address space crashes, in its compiler or as it starts. So under a limit, such as
// ulimit -v sets, we first try whether there is room.
#ifndef DEVICE_HEADROOM_H
#define DEVICE_HEADROOM_H

#include "base/base.h"

rmk_status headroom_to_start(void);
rmk_status headroom_to_compile(void);

#endif
