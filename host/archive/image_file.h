// Images on disk: reading them, and the names that suit their formats.
#ifndef ARCHIVE_IMAGE_FILE_H
#define ARCHIVE_IMAGE_FILE_H

#include "base/bytes.h"
#include <ringmark/image.h>

// Reads the whole file, unless its first bytes show that it is no image of ours.
rmk_status image_file_read(const char *path, bytes *file);

// Fails if a copy of the file would get a name that, unlike its own, suggests another format.
rmk_status image_file_check_name(const bytes *file, const char *path, rmk_format format,
                                 const char *new_path);

// Gives `*path`, which ends in the source's name, the suffix of a new format. If two sources would then meet,
// such as a.heic and a.png, their own suffixes stay before it; and if that is not enough, a number follows.
rmk_status image_file_rename(const char *source, rmk_format format, char **path);

#endif
