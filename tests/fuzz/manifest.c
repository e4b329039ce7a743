#include "archive/manifest.h"
#include "archive/recipients/name_file.h"
#include "fuzz.h"
#include <string.h>

static void try_as_manifest(const rmk_folder_options *options, manifest_use use, bytes text) {
  manifest table;
  if (manifest_parse(options, use, &text, "no-such-folder", &table) == RMK_OK)
    for (manifest_row *row = table.rows; row < table.rows + table.count; row++) {
      size_t count;
      const manifest_row *first = manifest_find(&table, row->name, &count);
      require(first && first <= row && row < first + count);
      require(row->payload.size == 8 || row->payload.size == 16 || (!row->payload.size && row->recipient));
    }
  manifest_free(&table);
  bytes_free(&text);
}

static void try_as_recipients(const rmk_folder_options *options, bytes text) {
  recipient_list list = {0};
  if (name_file_parse(options, &text, &list) == RMK_OK &&
      recipients_settle(&list, "no-such-folder", &(rmk_key){{1}}) == RMK_OK)
    for (const recipient *one = list.items; one < list.items + list.count; one++) {
      require(*one->folder && *one->folder != '.' && !strchr(one->folder, '/'));
      require(one == list.items || strcasecmp(one[-1].folder, one->folder) != 0);
    }
  recipients_free(&list);
  bytes_free(&text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  const rmk_folder_options options = {
      .manifest = "fuzz.csv", .recipients_file = "fuzz.txt", .encoding = size % 8 ? NULL : "cp1251"};
  try_as_manifest(&options, size % 3 ? WITH_RECIPIENTS : WITHOUT_RECIPIENTS, copy_of(data, size));
  try_as_recipients(&options, copy_of(data, size));
  return 0;
}
