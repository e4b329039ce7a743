// Embedded kernel files, built with -D options on first use, and the one way to launch a kernel.
#ifndef DEVICE_PROGRAM_H
#define DEVICE_PROGRAM_H

#include "device/engine.h"

#define DEFINES_SIZE 768 // bytes for a program's -D options
// For independent work-items: enough to fill a GPU's wavefront, while a short row leaves few of them idle.
#define INDEPENDENT_GROUP_SIZE 64

typedef struct {
  const char *file;    // under kernels/, such as "poly/methods/fused/one_kernel.cl"
  const char *prelude; // a file that comes before it, or NULL
  // Work-items in the groups of its kernels that share work, a power of two; 0 if it has none. Those kernels
  // get it as GROUP, or a smaller one if that is all that the driver allows them.
  size_t group;
  char defines[DEFINES_SIZE];
  // Asking PoCL for a binary compiles every kernel of the program once more. Without one, each later process
  // has PoCL read the source again to find the kernels in its own cache, in about a tenth of a second. So
  // this is for programs whose jobs are seldom that short. Other drivers give their binaries for nothing.
  bool skips_pocl_binary;
} program;

bool program_equals(const program *a, const program *b);

static inline void program_define(program *source, const char *name, long long value) {
  append(source->defines, sizeof source->defines, " -D%s=%lld", name, value);
}

static inline void program_define_word(program *source, const char *name, const char *word) {
  append(source->defines, sizeof source->defines, " -D%s=%s", name, word);
}

// Work-items are numbered in up to three dimensions; a zero means one. The first is rounded up to whole
// groups, so kernels check it. Give each kernel one group size, since PoCL compiles it again for each.
typedef struct {
  size_t items[3];
  // The most work-items that are wanted in a group. With 0, the work-items share their work: a group has the
  // program's size, and items[0] counts groups.
  size_t group;
} grid;

// A grid for a kernel whose work-items are independent.
static inline grid grid_of(const rmk_engine *engine, size_t x, size_t y, size_t z) {
  return (grid){{x, y, z}, MIN(engine->traits.group_size, INDEPENDENT_GROUP_SIZE)};
}

// A grid of so many groups, for a kernel whose work-items share their work.
static inline grid grid_of_groups(size_t x, size_t y, size_t z) { return (grid){{x, y, z}, 0}; }

typedef struct {
  size_t size;
  const void *value;
} kernel_argument;

// Arguments for LAUNCH: a variable of the kernel's own type, a value converted to it, or local memory.
#define ARG(variable)                                                                                        \
  { sizeof(variable), &(variable) }
#define ARG_AS(type, value)                                                                                  \
  {                                                                                                          \
    sizeof(type), &(type) { (type)(value) }                                                                  \
  }
#define ARG_LOCAL(bytes)                                                                                     \
  { (bytes), NULL }
#define ARG_UINT(value) ARG_AS(cl_uint, value)
#define ARG_INT(value) ARG_AS(cl_int, value)
#define ARG_FLOAT(value) ARG_AS(cl_float, value)

// Enqueues a kernel on the engine's queue.
#define LAUNCH(engine, source, name, range, ...)                                                             \
  launch((engine), (source), (name), (range), (const kernel_argument[]){__VA_ARGS__, {0, NULL}})
rmk_status launch(rmk_engine *engine, const program *source, const char *name, grid range,
                  const kernel_argument *arguments);

void program_release_all(rmk_engine *engine);

// Written by kernels/embed.cmake; ends with a NULL file.
typedef struct {
  const char *file;
  const unsigned char *text;
} embedded_file;
extern const embedded_file embedded_files[];
extern const char embedded_digest[]; // a hash of them all

#endif
