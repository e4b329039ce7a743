// What every kernel file starts with.
//
// HAS_DOUBLES, GPU_SHAPE   set for every program, from the engine's traits
// GROUP                    likewise; see group.cl
#if HAS_DOUBLES
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
#endif

#define INLINE static inline __attribute__((always_inline))
#define UNROLL _Pragma("unroll")
#define NO_UNROLL _Pragma("nounroll")
// For a loop that would crowd a GPU's registers.
#if GPU_SHAPE
#define UNROLL_ON_CPU NO_UNROLL
#else
#define UNROLL_ON_CPU UNROLL
#endif
#define PASTE(a, b) a##b
#define JOIN(a, b) PASTE(a, b)
