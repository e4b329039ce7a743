// A list that owns its items, and when it is full destroys the one that was used longest ago.
#ifndef POLY_PLAN_LRU_H
#define POLY_PLAN_LRU_H

#include "base/base.h"

#define MAX_LRU_ITEMS 1024 // enough for the tables of a plan with the most moduli

typedef struct {
  size_t capacity; // 1 to MAX_LRU_ITEMS
  bool (*matches)(const void *item, const void *key);
  void (*destroy)(void *item);
  // These start at zero.
  size_t count;
  void *items[MAX_LRU_ITEMS]; // the most recently used first
} lru_list;

// The item that matches the key, which this counts as a use; or NULL.
void *lru_find(lru_list *list, const void *key);
void lru_add(lru_list *list, void *item);
// Destroys the item that was found or added last.
void lru_remove_latest(lru_list *list);
void lru_clear(lru_list *list);

#endif
