#include "archive/trace/originals.h"

#include "archive/image_file.h"
#include "archive/ledger/digest.h"
#include "files/path.h"
#include "files/walk.h"
#include "image/codecs/pixels.h"
#include <stdio.h>
#include <stdlib.h>

#define MAX_RECORDED_PATHS 16 // that are tried for one picture, the newest first

static rmk_status read_original(const char *path, original_file *file) {
  bytes_free(&file->content);
  snprintf(file->path, sizeof file->path, "%s", path);
  *file->sha256 = '\0';
  RMK_TRY(image_file_read(path, &file->content));
  digest_in_hex(NULL, &file->content, file->sha256);
  return RMK_OK;
}

static rmk_status is_recorded(ledger_file *ledger, const char *sha256, bool *is) {
  ledger_record record = {.number = INT64_MAX};
  memcpy(record.source_sha256, sha256, DIGEST_TEXT_SIZE);
  RMK_TRY(ledger_next_older_of_source(ledger, &record));
  *is = record.number != 0;
  return RMK_OK;
}

static rmk_status take_given(original_store *store, const char *path, const rmk_file *given) {
  original_file *file = &store->given;
  if (given) {
    file->pixel_format = given->pixels;
    RMK_TRY(given->pixels ? pixels_pack(given->pixels, &file->content)
                          : bytes_append(&file->content, given->data, given->size));
    digest_in_hex(given->pixels, &file->content, file->sha256);
  } else {
    rmk_status status = read_original(path, file);
    if (status != RMK_OK)
      return FAIL(status == SKIPPED ? RMK_ERROR_UNSUPPORTED : status, "the original %s: %s", path,
                  rmk_error_message());
  }
  bool is;
  RMK_TRY(is_recorded(store->ledger, file->sha256, &is));
  if (!is)
    return FAIL(RMK_ERROR_ARGUMENT,
                "the original%s%s is the source of no record with this key in %s: its SHA-256 is %s. It must "
                "be the very "
                "file that was marked, unchanged",
                given ? "" : " ", file->path, store->ledger->path, file->sha256);
  return RMK_OK;
}

static rmk_status list_folder(original_store *store) {
  walk files = {.roots = &store->folder, .root_count = 1};
  rmk_status status = RMK_OK;
  for (walk_entry file; status == RMK_OK && walk_next(&files, &file);) {
    if (file.status != RMK_OK)
      continue;
    status = RESERVE(store->entries, store->entry_capacity, store->entry_count + 1);
    if (status == RMK_OK) {
      store->entries[store->entry_count] = (folder_entry){0};
      status = copy_string(file.path, &store->entries[store->entry_count++].path);
    }
  }
  walk_end(&files);
  return status;
}

rmk_status originals_open(ledger_file *ledger, const char *path, const rmk_file *given,
                          original_store *store) {
  store->ledger = ledger;
  if (path && given)
    return FAIL(RMK_ERROR_ARGUMENT, "original and original_file are both set: give only one of them");
  if (path && file_is_folder(path)) {
    store->folder = path;
    return list_folder(store);
  }
  return path || given ? take_given(store, path, given) : RMK_OK;
}

void originals_close(original_store *store) {
  bytes_free(&store->given.content);
  for (size_t i = 0; i < store->entry_count; i++)
    free(store->entries[i].path);
  free(store->entries);
}

// A file that cannot be read is only not the one.
static rmk_status try_path(const char *path, const char *sha256, original_file *file, bool *is_found) {
  rmk_status status = file_is_regular(path) ? read_original(path, file) : RMK_ERROR_IO;
  *is_found = status == RMK_OK && strcmp(file->sha256, sha256) == 0;
  return status == RMK_ERROR_MEMORY ? status : RMK_OK;
}

static rmk_status try_entry(folder_entry *entry, const char *sha256, original_file *file, bool *is_found) {
  if (entry->is_hashed && strcmp(entry->sha256, sha256) != 0)
    return RMK_OK;
  *file->sha256 = '\0';
  RMK_TRY(try_path(entry->path, sha256, file, is_found));
  memcpy(entry->sha256, file->sha256, sizeof entry->sha256);
  entry->is_hashed = true;
  return RMK_OK;
}

static const char *name_in(const char *path) {
  const char *slash = strrchr(path, '/');
  return slash ? slash + 1 : path;
}

// Those of the recorded name come first, which mostly spares reading the others.
static rmk_status search_folder(original_store *store, const char *recorded_path, const char *sha256,
                                original_file *file, bool *is_found) {
  for (size_t i = 0; i < store->entry_count && !*is_found; i++)
    if (strcmp(name_in(store->entries[i].path), name_in(recorded_path)) == 0)
      RMK_TRY(try_entry(&store->entries[i], sha256, file, is_found));
  for (size_t i = 0; i < store->entry_count && !*is_found; i++)
    RMK_TRY(try_entry(&store->entries[i], sha256, file, is_found));
  return RMK_OK;
}

// Leaves the last path that was tried, or "".
static rmk_status try_recorded_paths(ledger_file *ledger, const char *sha256, char path[PATH_MAX],
                                     original_file *file, bool *is_found) {
  ledger_record record = {.number = INT64_MAX};
  for (size_t tried = 0; tried < MAX_RECORDED_PATHS && !*is_found;) {
    memcpy(record.source_sha256, sha256, DIGEST_TEXT_SIZE);
    RMK_TRY(ledger_next_older_of_source(ledger, &record));
    if (!record.number)
      break;
    if (!*record.path || strcmp(record.path, path) == 0)
      continue;
    memcpy(path, record.path, PATH_MAX);
    RMK_TRY(try_path(path, sha256, file, is_found));
    tried++;
  }
  return RMK_OK;
}

static rmk_status explain_absence(const original_store *store, const char *path, const char *sha256) {
  char whereabouts[MESSAGE_SIZE] = "";
  if (*path)
    append(whereabouts, sizeof whereabouts, "%s, which %s", path,
           file_is_regular(path) ? "has changed since it was marked, or cannot be read"
                                 : "is no longer there");
  else
    append(whereabouts, sizeof whereabouts, "a picture that was recorded with no path");
  if (store->folder)
    append(whereabouts, sizeof whereabouts, ", and no file in %s is that one", store->folder);
  return FAIL(SKIPPED, "it looks like %s: give --original the file whose SHA-256 is %s", whereabouts, sha256);
}

rmk_status originals_find(original_store *store, const char *sha256, original_file *file) {
  char path[PATH_MAX] = "";
  bool is_found = false, has_records;
  RMK_TRY(is_recorded(store->ledger, sha256, &has_records));
  if (!has_records)
    return FAIL(SKIPPED, "it looks like a picture whose records were all made with another key");
  RMK_TRY(try_recorded_paths(store->ledger, sha256, path, file, &is_found));
  RMK_TRY(search_folder(store, path, sha256, file, &is_found));
  return is_found ? RMK_OK : explain_absence(store, path, sha256);
}

rmk_status originals_recorded_digest(original_store *store, size_t index, char sha256[DIGEST_TEXT_SIZE]) {
  folder_entry *entry = &store->entries[index];
  original_file file = {0};
  bool is = false;
  rmk_status status = entry->is_hashed ? RMK_OK : try_entry(entry, "", &file, &is);
  bytes_free(&file.content);
  RMK_TRY(status);
  RMK_TRY(is_recorded(store->ledger, entry->sha256, &is));
  snprintf(sha256, DIGEST_TEXT_SIZE, "%s", is ? entry->sha256 : "");
  return RMK_OK;
}
