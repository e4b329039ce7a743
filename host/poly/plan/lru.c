#include "poly/plan/lru.h"

#include <string.h>

// The items before `vacant` move back to fill it.
static void put_first(lru_list *list, void *item, size_t vacant) {
  memmove(list->items + 1, list->items, vacant * sizeof *list->items);
  list->items[0] = item;
}

void *lru_find(lru_list *list, const void *key) {
  for (size_t i = 0; i < list->count; i++) {
    void *item = list->items[i];
    if (list->matches(item, key)) {
      put_first(list, item, i);
      return item;
    }
  }
  return NULL;
}

void lru_add(lru_list *list, void *item) {
  if (list->count == list->capacity)
    list->destroy(list->items[list->count - 1]);
  else
    list->count++;
  put_first(list, item, list->count - 1);
}

void lru_remove_latest(lru_list *list) {
  list->destroy(list->items[0]);
  list->count--;
  memmove(list->items, list->items + 1, list->count * sizeof *list->items);
}

void lru_clear(lru_list *list) {
  for (size_t i = 0; i < list->count; i++)
    list->destroy(list->items[i]);
  list->count = 0;
}
