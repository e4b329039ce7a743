// A batch: a list of items, each with the texts of one file.
//
// Work on a batch never stops at a bad item. That keeps its failure, and later work passes it over. So a run
// on a folder can report each file, and a public call on a batch gives the first failure.
#ifndef SEAL_BATCH_BATCH_H
#define SEAL_BATCH_BATCH_H

#include "seal/evaluator/slots.h"
#include "seal/evaluator/texts.h"
#include "seal/format/text_file.h"

// One text of an item.
typedef struct {
  texts text;   // with a count of 1; it holds its memory
  slot *values; // instead, for CKKS: a value for every slot, to be encoded at the level and scale where they
                // are used
  uint64_t used_slots; // in a vector of TenSEAL's
} element;

typedef struct {
  char *name;
  bool is_file;           // the name is its source's path
  bool serves_every_text; // as an operand, its one element goes with each of a vector's
  container wrapping;
  digest source;
  element *elements;
  size_t count;
  rmk_status status;
  char *reason; // for a failure
} item;

struct rmk_seal_batch {
  rmk_seal_context *context;
  item *items;
  size_t count;
  bool is_computed; // so that its items' digests do not tell what they hold
};

// With empty items. Even after a failure of this or the next, `batch` may be set, and is then to be
// destroyed.
rmk_status batch_create(rmk_seal_context *context, size_t count, rmk_seal_batch **batch);
// Its items share their memory with the model's. If that has only one, there can be any `count` of copies.
rmk_status batch_copy(const rmk_seal_batch *model, size_t count, rmk_seal_batch **batch);
// Gives the batch to the caller, or on any failure, also of an item, destroys it.
rmk_status batch_deliver(rmk_seal_batch *batch, rmk_status status, rmk_seal_batch **to);

// The first failure of an item, with its name.
rmk_status batch_status(const rmk_seal_batch *batch);

// The texts that go to the device together.
size_t group_limit(const rmk_seal_context *context);

// Keeps the status and its message, if it is the item's first failure.
void item_settle(item *self, rmk_status status);
const char *item_reason(const item *self);
rmk_status item_copy(const rmk_seal_context *context, const item *from, item *to);
void item_free(item *self);

// Holds the new memory, and releases the old.
void element_set(element *self, texts text);
bool states_are_equal(const text_state *a, const text_state *b);

#endif
