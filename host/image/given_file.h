// A caller's rmk_file.
#ifndef IMAGE_GIVEN_FILE_H
#define IMAGE_GIVEN_FILE_H

#include "base/base.h"
#include <ringmark/image.h>

// Copies and checks one of an array, whose structs are as large as the first one says.
rmk_status given_file_import(const rmk_file *files, size_t index, rmk_file *file);

#endif
