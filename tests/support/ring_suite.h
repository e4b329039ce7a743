// Every operation of ring.h in one device profile. Compiling is what takes the time, so each part keeps to
// few kinds of kernel.
#ifndef SUPPORT_RING_SUITE_H
#define SUPPORT_RING_SUITE_H

#include "support/switch_trial.h"

#define GOLDILOCKS UINT64_C(0xffffffff00000001)

void suite_transforms(const char *profile, size_t length);
void suite_products_in_ntt_form(const char *profile, size_t length);
void suite_elementwise(const char *profile, int rounds);
void suite_rescaling_and_switching(const char *profile, size_t length);
// `rounds` random switches, of every library's kind, with the primes of the suite above and two more.
void suite_hybrid_switching(const char *profile, size_t length, int rounds);
void suite_cyclic_transforms(const char *profile, size_t length);

#endif
