#include "base/base.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define MIN_ADDED_ELEMENTS 16 // so that a short array does not grow at every step

void error_set(const char *format, ...) {
  char text[MESSAGE_SIZE] = "";
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  rmk_error_set(text);
}

void *allocate(size_t count, size_t size) {
  void *memory = saturating_product(count, size) <= PTRDIFF_MAX ? calloc(MAX(count, 1), size) : NULL;
  if (!memory)
    error_set("out of memory for %zu elements of %zu bytes", count, size);
  return memory;
}

rmk_status reserve(void *pointer_address, size_t *capacity, size_t needed, size_t size) {
  if (needed <= *capacity)
    return RMK_OK;
  size_t count = MAX(needed, *capacity + *capacity / 2 + MIN_ADDED_ELEMENTS);
  size_t bytes = saturating_product(count, size);
  void *memory;
  memcpy(&memory, pointer_address, sizeof memory);
  memory = bytes <= PTRDIFF_MAX ? realloc(memory, bytes) : NULL;
  if (!memory)
    return FAIL(RMK_ERROR_MEMORY, "out of memory for %zu elements of %zu bytes", count, size);
  memcpy(pointer_address, &memory, sizeof memory);
  *capacity = count;
  return RMK_OK;
}

rmk_status copy_string(const char *text, char **copy) {
  size_t size = strlen(text) + 1;
  RMK_TRY(ALLOCATE(*copy, size));
  memcpy(*copy, text, size);
  return RMK_OK;
}

void append(char *text, size_t size, const char *format, ...) {
  size_t used = strlen(text);
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text + used, size - used, format, arguments);
  va_end(arguments);
}

static rmk_status stated_size(const void *theirs, size_t *size) {
  if (!theirs)
    return FAIL(RMK_ERROR_ARGUMENT, "a required struct is NULL");
  memcpy(size, theirs, sizeof *size);
  if (*size < sizeof *size || *size > 65536)
    return FAIL(RMK_ERROR_ARGUMENT, "struct_size is not set: start the struct from its _INIT macro");
  return RMK_OK;
}

rmk_status struct_import(void *ours, size_t size, const void *theirs) {
  memset(ours, 0, size);
  if (!theirs)
    return RMK_OK;
  size_t their_size;
  RMK_TRY(stated_size(theirs, &their_size));
  for (size_t i = size; i < their_size; i++)
    if (((const unsigned char *)theirs)[i])
      return FAIL(RMK_ERROR_UNSUPPORTED, "an option is set that Ringmark " RMK_VERSION " does not know");
  memcpy(ours, theirs, MIN(size, their_size));
  return RMK_OK;
}

rmk_status struct_export(void *theirs, const void *ours, size_t size) {
  size_t their_size;
  RMK_TRY(stated_size(theirs, &their_size));
  memset(theirs, 0, their_size);
  memcpy(theirs, ours, MIN(size, their_size));
  memcpy(theirs, &their_size, sizeof their_size);
  return RMK_OK;
}

double seconds_now(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
