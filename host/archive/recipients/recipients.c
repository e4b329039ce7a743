#include "archive/recipients/recipients.h"

#include "archive/ledger/ledger.h"
#include "files/unicode.h"
#include <dirent.h>
#include <stdlib.h>

bool recipient_is_blank(const char *name) { return name[strspn(name, " \t\r\n")] == '\0'; }

rmk_status recipient_check_length(const char *name) {
  if (strlen(name) >= RECIPIENT_SIZE)
    return FAIL(RMK_ERROR_ARGUMENT, "a recipient may have at most %d bytes", RECIPIENT_SIZE - 1);
  return RMK_OK;
}

static rmk_status add_name(recipient_list *list, const char *name) {
  RMK_TRY(RESERVE(list->items, list->capacity, list->count + 1));
  recipient *added = &list->items[list->count++];
  *added = (recipient){0};
  RMK_TRY(ALLOCATE(added->name, strlen(name) + 1));
  memcpy(added->name, name, strlen(name) + 1);
  return unicode_fold(name, &added->folded);
}

rmk_status recipients_add(recipient_list *list, const char *name) {
  if (!name || recipient_is_blank(name))
    return FAIL(RMK_ERROR_ARGUMENT, "a recipient is empty, so it can have no folder: is a variable not set?");
  RMK_TRY(recipient_check_length(name));
  return add_name(list, name);
}

static int compare_folded(const void *a, const void *b) {
  return strcmp(((const recipient *)a)->folded, ((const recipient *)b)->folded);
}

static int compare_names(const void *a, const void *b) {
  int by_folded = compare_folded(a, b);
  return by_folded ? by_folded : strcmp(((const recipient *)a)->name, ((const recipient *)b)->name);
}

static void sort_distinct(recipient_list *list) {
  if (!list->count)
    return;
  qsort(list->items, list->count, sizeof *list->items, compare_names);
  size_t distinct = 1;
  for (size_t i = 1; i < list->count; i++) {
    recipient *next = &list->items[i];
    if (compare_names(&list->items[distinct - 1], next) != 0) {
      list->items[distinct++] = *next;
    } else {
      free(next->name);
      free(next->folded);
    }
  }
  list->count = distinct;
}

static const recipient *search(const recipient_list *list, const recipient *wanted,
                               int (*compare)(const void *, const void *)) {
  return list->count ? bsearch(wanted, list->items, list->count, sizeof *list->items, compare) : NULL;
}

static rmk_status list_folder(const char *path, recipient_list *names) {
  DIR *folder = opendir(path);
  if (!folder)
    return errno == ENOENT ? RMK_OK : SYSTEM_FAIL("list", path);
  rmk_status status = RMK_OK;
  for (const struct dirent *entry; status == RMK_OK && (entry = readdir(folder));)
    status = add_name(names, entry->d_name);
  closedir(folder);
  if (status == RMK_OK)
    sort_distinct(names);
  return status;
}

// A folder that is there already stays with the name that it has. Otherwise the first of names that are alike
// gets it.
static bool may_keep_name(const recipient_list *list, size_t index, const recipient_list *existing) {
  const recipient *own = &list->items[index];
  if (!folder_name_is_safe(own->name))
    return false;
  if (search(existing, own, compare_folded))
    return search(existing, own, compare_names) != NULL;
  return index == 0 || compare_folded(own - 1, own) != 0;
}

rmk_status recipients_settle(recipient_list *list, const char *output, const rmk_key *key) {
  recipient_list existing = {0};
  sort_distinct(list);
  rmk_status status = list_folder(output, &existing);
  for (size_t i = 0; status == RMK_OK && i < list->count; i++) {
    recipient *one = &list->items[i];
    folder_name_make(one->name, key, one->folder);
    recipient made = {.name = one->folder};
    status = unicode_fold(one->folder, &made.folded);
    bool has_had_it = status == RMK_OK && search(&existing, &made, compare_names);
    free(made.folded);
    if (!has_had_it && may_keep_name(list, i, &existing))
      memcpy(one->folder, one->name, strlen(one->name) + 1);
  }
  recipients_free(&existing);
  return status;
}

rmk_status recipients_find(const recipient_list *list, const char *name, const recipient **found) {
  recipient wanted = {.name = (char *)name};
  RMK_TRY(unicode_fold(name, &wanted.folded));
  *found = search(list, &wanted, compare_names);
  free(wanted.folded);
  return *found ? RMK_OK : FAIL(RMK_ERROR_MEMORY, "out of memory for the name %s", name);
}

void recipients_free(recipient_list *list) {
  for (size_t i = 0; i < list->count; i++) {
    free(list->items[i].name);
    free(list->items[i].folded);
  }
  free(list->items);
  *list = (recipient_list){0};
}
