// Everything that the command prints with a user's words in it. Control characters never get through.
#ifndef CLI_REPORT_H
#define CLI_REPORT_H

#include "base/base.h"
#include <jansson.h>
#include <ringmark/mark.h>
#include <stdio.h>

// Standard error by a descriptor of its own, since an engine may capture descriptor 2 at any time.
void report_open(void);
FILE *report_errors(void);

// One line, with control characters and invalid bytes written as \xNN.
PRINTF_LIKE(2) void report_line(FILE *stream, const char *format, ...);
#define report_message(...) report_line(report_errors(), "ringmark: " __VA_ARGS__)

// Rounds to so many decimals, and never gives -0.0.
double report_rounded(double value, int decimals);

// A JSON string, with U+FFFD for each byte that is not UTF-8; null for NULL.
json_t *report_json_text(const char *text);
// Sets `key`, and for a name that is not UTF-8 also `key`_hex, with its exact bytes.
void report_json_path(json_t *object, const char *key, const char *path);
// Sets "payload" and "text", each null if there is none.
void report_json_payload(json_t *object, const rmk_payload *payload);
// A JSON number rounded to so many decimals; null for one that is not finite.
json_t *report_json_real(double value, int decimals);

// Prints an object on one line of standard output, and releases it.
rmk_status report_json(json_t *object);

#endif
