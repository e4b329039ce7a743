// Text as people save it, and text that is safe to show.
#ifndef FILES_UNICODE_H
#define FILES_UNICODE_H

#include "files/input.h"

// Turns UTF-16 and UTF-32 into UTF-8, drops a byte-order mark and a final Ctrl-Z, and ends every line
// with \n. Bytes of any other encoding pass unchanged. Binary data is an error.
rmk_status unicode_decode(const char *path, bytes *text);

// To UTF-8, from an encoding as iconv names it.
rmk_status unicode_convert(const char *path, const char *encoding, bytes *text);

// Copies a string, and converts it from Windows-1252 unless it is UTF-8. Gives whether it had to.
bool unicode_from_legacy(const char *text, char *into, size_t size);

// Composes accents, as most systems do and macOS does not. Gives a string to free(); one that is not UTF-8 is
// copied as it is.
rmk_status unicode_compose(const char *text, char **composed);

// The same, but also without case, as a file system that ignores that compares names.
rmk_status unicode_fold(const char *text, char **folded);

// Whether the text starts as a spreadsheet's cell does when its formula fails, such as #N/A.
bool unicode_is_cell_error(const char *text);

// The length of the UTF-8 character at `text`, or 0 if the bytes are not one.
size_t unicode_character(const char *text, size_t available, uint32_t *code);

// Whether a terminal might act on the character rather than show it.
bool unicode_is_control(uint32_t code);

#endif
