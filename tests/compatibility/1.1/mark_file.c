// Usage: mark KEY_FILE TEXT < photo.jpg > marked.jpg
#include <ringmark/archive.h>
#include <stdio.h>

int main(int argc, char **argv) {
  static char photo[64 << 20];
  rmk_file file = RMK_FILE_INIT;
  file.data = photo;
  file.size = fread(photo, 1, sizeof photo, stdin);
  if (argc != 3 || !feof(stdin))
    return 2;

  rmk_key key;
  rmk_file_marker *marker = NULL;
  rmk_file_result *result = NULL;
  int failed = rmk_key_read_file(argv[1], &key) || rmk_payload_from_text(argv[2], &file.payload) ||
               rmk_file_marker_create(&key, NULL, &marker) ||
               rmk_embed_files(marker, NULL, &file, 1, &result);
  if (failed) {
    fprintf(stderr, "%s\n", rmk_error_message());
  } else if (result->outcome != RMK_OUTCOME_MARKED) {
    fprintf(stderr, "%s\n", result->reason);
    failed = 1;
  } else {
    failed = fwrite(result->data, result->size, 1, stdout) != 1;
  }
  rmk_file_result_destroy(result);
  rmk_file_marker_destroy(marker);
  return failed;
}
