#include "archive/manifest.h"
#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  bytes text = copy_of(data, size);
  manifest table;
  if (manifest_parse(&(rmk_folder_options){.manifest = "fuzz.csv", .encoding = size % 8 ? NULL : "cp1251"},
                     &text, "no-such-folder", &table) == RMK_OK)
    for (manifest_row *row = table.rows; row < table.rows + table.count; row++)
      require(manifest_find(&table, row->name) == row && (row->payload.size == 8 || row->payload.size == 16));
  manifest_free(&table);
  bytes_free(&text);
  return 0;
}
