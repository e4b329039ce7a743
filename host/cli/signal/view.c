#include "cli/signal/view.h"

#include "files/result.h"
#include <sys/mman.h>

// Mapped, since the file may be hours of sound.
static rmk_status render(const input_file *file, const rmk_render_options *options, rmk_image *view) {
  if (!file->size)
    return FAIL(RMK_ERROR_FORMAT, "%s is empty", file->path);
  void *data = mmap(NULL, file->size, PROT_READ, MAP_PRIVATE, file->descriptor, 0);
  if (data == MAP_FAILED)
    return SYSTEM_FAIL("read", file->path);
  rmk_status status = rmk_render(data, file->size, options, view);
  munmap(data, file->size);
  return status == RMK_OK ? RMK_OK : FAIL(status, "%s: %s", file->path, rmk_error_message());
}

rmk_status view_read(const char *path, size_t max_pixels, view_colours colours, rmk_image *view) {
  input_file file;
  RMK_TRY(input_open(path, &file));
  rmk_render_options options = {
      .struct_size = sizeof options, .grey = colours == VIEW_GREY, .max_pixels = max_pixels};
  rmk_status status = render(&file, &options, view);
  input_close(&file);
  return status;
}

rmk_status view_check_name(const char *path) {
  if (path_extension(path) && !path_has_extension(path, "png"))
    return FAIL(RMK_ERROR_ARGUMENT, "the picture is a PNG, so its name cannot be %s", path);
  return RMK_OK;
}

rmk_status view_write(const char *path, const rmk_image *view, bool force) {
  void *data;
  size_t size;
  RMK_TRY(rmk_encode_png(view, &data, &size));
  rmk_status status = result_write(path, data, size, force);
  rmk_free(data);
  return status;
}
