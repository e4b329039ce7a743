// For tests that have the linker send the calls of a function through their own, with --wrap.
#ifndef SUPPORT_WRAP_H
#define SUPPORT_WRAP_H

// Declares __wrap_NAME, which the test defines, and __real_NAME.
#define WRAP(name) __typeof__(name) __real_##name, __wrap_##name;

#endif
