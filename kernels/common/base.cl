// What every kernel file starts with.
//
// GPU_SHAPE   set for every program, from the engine's traits
// GROUP       likewise; see group.cl
#ifdef cl_khr_fp64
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
#define JOIN(a, b) PASTE(a, b) // expands both first
