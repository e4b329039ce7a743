#include "cli/report.h"

#include "files/unicode.h"
#include <fcntl.h>
#include <math.h>
#include <sodium.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define LINE_SIZE 16384 // a longer line is cut
#define MAX_GROWTH 4    // bytes that copy_clean() writes for one
#define REPLACEMENT_CHARACTER "\xef\xbf\xbd"

static FILE *own_stderr;

void report_open(void) {
  int copy = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
  own_stderr = copy < 0 ? NULL : fdopen(copy, "w");
  if (own_stderr)
    setbuf(own_stderr, NULL);
}

FILE *report_errors(void) { return own_stderr ? own_stderr : stderr; }

typedef enum { FOR_TERMINAL, FOR_JSON } destination;

// For a terminal, invalid bytes and control characters become \xNN. For JSON, invalid bytes become U+FFFD.
static void copy_clean(char *to, const char *text, destination where) {
  for (size_t left = strlen(text), length; left; text += length, left -= length) {
    uint32_t code;
    length = unicode_character(text, left, &code);
    if (length && !(where == FOR_TERMINAL && unicode_is_control(code))) {
      to = mempcpy(to, text, length);
      continue;
    }
    to += where == FOR_TERMINAL ? sprintf(to, "\\x%02x", (unsigned char)*text)
                                : sprintf(to, REPLACEMENT_CHARACTER);
    length = 1;
  }
  *to = '\0';
}

void report_line(FILE *stream, const char *format, ...) {
  char line[LINE_SIZE] = "", safe[MAX_GROWTH * LINE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(line, sizeof line, format, arguments);
  va_end(arguments);
  copy_clean(safe, line, FOR_TERMINAL);
  fprintf(stream, "%s\n", safe);
}

json_t *report_json_text(const char *text) {
  char *valid = text ? malloc(MAX_GROWTH * strlen(text) + 1) : NULL;
  if (!valid)
    return json_null();
  copy_clean(valid, text, FOR_JSON);
  json_t *string = json_string(valid);
  free(valid);
  return string;
}

void report_json_path(json_t *object, const char *key, const char *path) {
  json_t *string = report_json_text(path);
  bool exact = !path || (json_is_string(string) && strcmp(json_string_value(string), path) == 0);
  json_object_set_new(object, key, string);
  char *hex = exact ? NULL : malloc(2 * strlen(path) + 1), hex_key[32];
  if (!hex)
    return;
  snprintf(hex_key, sizeof hex_key, "%s_hex", key);
  sodium_bin2hex(hex, 2 * strlen(path) + 1, (const unsigned char *)path, strlen(path));
  json_object_set_new(object, hex_key, json_string(hex));
  free(hex);
}

void report_json_payload(json_t *object, const rmk_payload *payload) {
  char hex[2 * sizeof payload->bytes + 1], text[sizeof payload->bytes + 1] = "";
  sodium_bin2hex(hex, sizeof hex, payload->bytes, payload->size);
  memcpy(text, payload->bytes, payload->size);
  json_object_set_new(object, "payload", report_json_text(payload->size ? hex : NULL));
  json_object_set_new(object, "text", report_json_text(payload->is_text ? text : NULL));
}

double report_rounded(double value, int decimals) {
  double scale = pow(10, decimals);
  return round(value * scale) / scale + 0.0; // -0.0 + 0.0 is 0.0
}

json_t *report_json_real(double value, int decimals) {
  return isfinite(value) ? json_real(report_rounded(value, decimals)) : json_null();
}

rmk_status report_json(json_t *object) {
  char *text = json_dumps(object, JSON_ENSURE_ASCII | JSON_REAL_PRECISION(10));
  json_decref(object);
  if (!text)
    return FAIL(RMK_ERROR_MEMORY, "out of memory for a line of JSON");
  for (const char *at = text; *at; at++) // DEL is the one control character that JSON lets through
    if (*at == '\x7f')
      fputs("\\u007f", stdout);
    else
      putchar(*at);
  putchar('\n');
  free(text);
  return RMK_OK;
}
