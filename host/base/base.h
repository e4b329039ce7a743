// What every module needs: errors, allocation, structs that grow, and small arithmetic.
#ifndef BASE_BASE_H
#define BASE_BASE_H

#include <ringmark/status.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define PRINTF_LIKE(at) __attribute__((format(printf, at, (at) + 1)))
#define PI 3.14159265358979323846
#define MESSAGE_SIZE 1024 // bytes for an error's text; a longer one is cut

// Returns from the calling function if the call fails.
#define RMK_TRY(call)                                                                                        \
  do {                                                                                                       \
    rmk_status try_status = (call);                                                                          \
    if (try_status != RMK_OK)                                                                                \
      return try_status;                                                                                     \
  } while (0)

// Sets this thread's message. The arguments may include the message itself, to add context to it.
PRINTF_LIKE(1) void error_set(const char *format, ...);
// Sets the message and gives the status, as in `return FAIL(...)`.
#define FAIL(status, ...) (error_set(__VA_ARGS__), (rmk_status)(status))

// Inside a library only: a sound file that is left alone. Users see it as an outcome, and never as a
// status.
#define SKIPPED ((rmk_status)100)

// Zeroed memory for `count` elements, to be freed with free(). A failure sets the message.
#define ALLOCATE(pointer, count)                                                                             \
  (((pointer) = allocate((count), sizeof *(pointer))) ? RMK_OK : RMK_ERROR_MEMORY)
void *allocate(size_t count, size_t size);

// Makes room for `needed` elements in a growing array, keeping its contents.
#define RESERVE(pointer, capacity, needed) reserve(&(pointer), &(capacity), (needed), sizeof *(pointer))
rmk_status reserve(void *pointer_address, size_t *capacity, size_t needed, size_t size);

// A copy to free().
rmk_status copy_string(const char *text, char **copy);

// Appends to the string in `text`, and cuts what does not fit.
PRINTF_LIKE(3) void append(char *text, size_t size, const char *format, ...);

// Copy between a caller's struct and ours, which start with struct_size and may differ in age.
rmk_status struct_import(void *ours, size_t size, const void *theirs);
rmk_status struct_export(void *theirs, const void *ours, size_t size);

// On a clock that never goes back, from an arbitrary start.
double seconds_now(void);

static inline size_t divide_up(size_t x, size_t by) { return x / by + (x % by != 0); }
static inline size_t round_up(size_t x, size_t to) { return divide_up(x, to) * to; }
// Also true of 0.
static inline bool is_power_of_two(uint64_t x) { return (x & (x - 1)) == 0; }
static inline unsigned bit_length(uint64_t x) { return x ? 64U - (unsigned)__builtin_clzll(x) : 0; }
// Both give 0 for 0. The remainder changes nothing, but shows an analyser that the result is a safe shift.
static inline unsigned log2_down(uint64_t x) { return (63U - (unsigned)__builtin_clzll(x | 1)) % 64; }
static inline unsigned log2_up(uint64_t x) { return x > 1 ? bit_length(x - 1) : 0; }

// x * y, or SIZE_MAX on overflow.
static inline size_t saturating_product(size_t x, size_t y) {
  size_t product;
  return __builtin_mul_overflow(x, y, &product) ? SIZE_MAX : product;
}

#endif
