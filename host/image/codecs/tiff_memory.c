#include "image/codecs/tiff_memory.h"

#include <pthread.h>
#include <stdio.h>
#include <string.h>

// libtiff's handlers are global and are not told the file, so what they learn is kept for each thread.
static _Thread_local char last_error[256];
static _Thread_local bool ran_out; // the last read met the end of the file
static _Thread_local bool made_up_pixels;

__attribute__((format(printf, 2, 0))) static void keep_error(const char *module, const char *format,
                                                             va_list arguments) {
  (void)module;
  vsnprintf(last_error, sizeof last_error, format, arguments);
}

// The JPEG and fax decoders only warn when they make up pixels for damaged data. Other warnings are ignored.
__attribute__((format(printf, 2, 0))) static void keep_warning(const char *module, const char *format,
                                                               va_list arguments) {
  if (!module || (strcmp(module, "JPEGLib") != 0 && !strstr(module, "Fax")))
    return;
  keep_error(module, format, arguments);
  made_up_pixels = true;
}

static void set_handlers(void) {
  TIFFSetErrorHandler(keep_error);
  TIFFSetWarningHandler(keep_warning);
}

rmk_status tiff_status(bool succeeded) {
  if (succeeded && !made_up_pixels)
    return RMK_OK;
  return ran_out ? FAIL(RMK_ERROR_FORMAT, "the TIFF is cut off")
                 : FAIL(RMK_ERROR_FORMAT, "the TIFF is damaged: %s", last_error);
}

static tmsize_t read_bytes(thandle_t handle, void *into, tmsize_t size) {
  tiff_memory *memory = handle;
  size_t start = MIN(memory->position, memory->content->size);
  size_t count = MIN((size_t)size, memory->content->size - start);
  if (count)
    memcpy(into, memory->content->data + start, count);
  memory->position += count;
  ran_out = count < (size_t)size;
  return (tmsize_t)count;
}

static tmsize_t write_bytes(thandle_t handle, void *data, tmsize_t size) {
  tiff_memory *memory = handle;
  bytes *content = memory->content;
  size_t end = memory->position + (size_t)size;
  if (RESERVE(content->data, content->capacity, end + 1) != RMK_OK)
    return -1;
  if (memory->position > content->size)
    memset(content->data + content->size, 0, memory->position - content->size);
  memcpy(content->data + memory->position, data, (size_t)size);
  content->size = MAX(content->size, end);
  memory->position = end;
  return size;
}

static toff_t size_of(thandle_t handle) { return ((tiff_memory *)handle)->content->size; }

static toff_t seek(thandle_t handle, toff_t offset, int origin) {
  tiff_memory *memory = handle;
  if (origin == SEEK_CUR)
    offset += memory->position;
  else if (origin == SEEK_END)
    offset += size_of(handle);
  memory->position = offset;
  return offset;
}

static int close_nothing(thandle_t handle) {
  (void)handle;
  return 0;
}

rmk_status tiff_memory_open(tiff_memory *memory, bytes *content, const char *mode) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, set_handlers);
  ran_out = made_up_pixels = false;
  *last_error = '\0';
  *memory = (tiff_memory){.content = content};
  memory->tiff = TIFFClientOpen("image", mode, memory, read_bytes, write_bytes, seek, close_nothing, size_of,
                                NULL, NULL);
  return tiff_status(memory->tiff != NULL);
}

void tiff_memory_close(tiff_memory *memory) {
  if (memory->tiff)
    TIFFClose(memory->tiff);
  memory->tiff = NULL;
}
