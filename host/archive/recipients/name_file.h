// A text with a recipient's name on each line, as an editor or a spreadsheet saves it.
#ifndef ARCHIVE_RECIPIENTS_NAME_FILE_H
#define ARCHIVE_RECIPIENTS_NAME_FILE_H

#include "archive/recipients/recipients.h"
#include "base/bytes.h"
#include <ringmark/archive.h>

// Adds those of the options' `recipients_file`. `text` is changed in place.
rmk_status name_file_parse(const rmk_folder_options *options, bytes *text, recipient_list *list);
rmk_status name_file_read(const rmk_folder_options *options, recipient_list *list);

#endif
