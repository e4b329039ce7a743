// Stands between our code and the allocator, OpenCL and clFFT, through the linker's --wrap.
#ifndef HARDENING_INJECTOR_H
#define HARDENING_INJECTOR_H

// Calls that could fail, so far; the number of the one that is to fail, or -1; and what is held and not
// released.
extern long injector_calls, injector_target, injector_held;

#endif
