#include "archive/image_destination.h"

#include "archive/image_file.h"
#include "files/path.h"
#include "image/formats.h"

rmk_status destination_for_many(destination *place, const char *input) {
  if (path_is_standard_stream(input))
    return FAIL(RMK_ERROR_ARGUMENT,
                "standard input has no name, so it cannot go into a folder for each recipient");
  if (file_is_regular(place->path) || (!place->to_folder && format_named_by(path_extension(place->path))))
    return FAIL(RMK_ERROR_ARGUMENT, "there is a folder for each recipient, so the output %s must be a folder",
                place->path);
  place->to_folder = true;
  return RMK_OK;
}

rmk_status destination_image_path(const destination *place, rmk_format format, const char *folder,
                                  const walk_entry *file, char **path) {
  RMK_TRY(destination_path(place, folder, file, path));
  return *folder || place->to_folder ? image_file_rename(file->path, format, path) : RMK_OK;
}
