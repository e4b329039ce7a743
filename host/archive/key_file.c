#include "archive/key_file.h"

#include "base/size_limits.h"
#include "files/output.h"
#include "files/unicode.h"
#include <ringmark/archive.h>
#include <sodium.h>
#include <string.h>
#include <sys/stat.h>

static rmk_status write_key(output_file *file, const rmk_key *key, char text[RMK_KEY_TEXT_SIZE]) {
  file->never_replace = true;
  RMK_TRY(rmk_key_format(key, text));
  RMK_TRY(output_write(file, text, strlen(text)));
  return output_commit(file);
}

rmk_status rmk_key_write_file(const char *path, const rmk_key *key) {
  if (!path || !key)
    return FAIL(RMK_ERROR_ARGUMENT, "path or key is NULL");
  struct stat info;
  if (lstat(path, &info) == 0)
    return FAIL(RMK_ERROR_IO, "%s exists, and a key is never overwritten: its marks would be lost with it",
                path);
  char text[RMK_KEY_TEXT_SIZE];
  output_file file;
  RMK_TRY(file_make_parents(path));
  rmk_status status = output_open(path, 0600, &file);
  if (status == RMK_OK)
    status = write_key(&file, key, text);
  output_close(&file);
  sodium_memzero(text, sizeof text);
  return status;
}

rmk_status key_file_parse(const char *path, bytes *text, rmk_key *key) {
  RMK_TRY(unicode_decode(path, text));
  rmk_status status = rmk_key_parse((const char *)text->data, text->size, key);
  return status == RMK_OK ? RMK_OK : FAIL(status, "%s: %s", path, rmk_error_message());
}

rmk_status rmk_key_read_file(const char *path, rmk_key *key) {
  if (!path || !key)
    return FAIL(RMK_ERROR_ARGUMENT, "path or key is NULL");
  bytes text;
  RMK_TRY(file_read(path, MAX_KEY_FILE_BYTES, "a key file", &text));
  rmk_status status = key_file_parse(path, &text, key);
  sodium_memzero(text.data, text.size);
  bytes_free(&text);
  return status;
}
