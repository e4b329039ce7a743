// Text as people save it, and text that is safe to show.
#ifndef IO_UNICODE_H
#define IO_UNICODE_H

#include "io/file.h"

// Turns UTF-16 and UTF-32 into UTF-8, drops a byte-order mark and a final Ctrl-Z, and ends every line
// with \n. Bytes of any other encoding pass unchanged. Binary data is an error.
rmk_status unicode_decode(const char *path, bytes *text);

// Copies a string, and converts it from Windows-1252 unless it is UTF-8.
void unicode_from_legacy(const char *text, char *into, size_t size);

// The length of the UTF-8 character at `text`, or 0 if the bytes are not one.
size_t unicode_character(const char *text, size_t available, uint32_t *code);

// Whether a terminal might act on the character rather than show it.
bool unicode_is_control(uint32_t code);

#endif
