// What is special about where marked images go: a folder for each recipient, and the suffix of a new format.
#ifndef ARCHIVE_IMAGE_DESTINATION_H
#define ARCHIVE_IMAGE_DESTINATION_H

#include "files/destination.h"
#include <ringmark/image.h>

// Makes the output a folder that holds one for each recipient.
rmk_status destination_for_many(destination *place, const char *input);

// As destination_path(), for a copy in `format`. `folder` is its recipient's.
rmk_status destination_image_path(const destination *place, rmk_format format, const char *folder,
                                  const walk_entry *file, char **path);

#endif
