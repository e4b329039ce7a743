// Elements that are alike, and so go through a step as one array.
#ifndef SEAL_BATCH_GROUP_H
#define SEAL_BATCH_GROUP_H

#include "seal/batch/batch.h"

typedef struct {
  item *owner;
  element *own;
  const element *operand; // or NULL
} member;

// The members that are still to be grouped. Starts zeroed; free() its list.
typedef struct {
  member *members;
  size_t first, count, capacity;
} member_list;

rmk_status members_add(member_list *list, member added);

typedef struct {
  const member *members;
  size_t count;
} group;

// Takes the first member, and as many more that are like it as `limit` allows. With `keeps_order`, those must
// follow it directly. The group is empty at the end.
group members_take_group(member_list *list, size_t limit, bool keeps_order);

// As one array: where they lie if that is one, and otherwise a copy. Operands that are all the same give a
// count of 1.
rmk_status group_texts(rmk_seal_context *context, group alike, texts *own);
rmk_status group_operands(rmk_seal_context *context, group alike, texts *operands);
// For operands that are slot values.
rmk_status group_encode(rmk_seal_context *context, group alike, size_t level, double scale, texts *operands);

// Gives each member its result.
void group_replace(group alike, texts results);
// Does nothing for RMK_OK.
void group_fail(group alike, rmk_status status);

#endif
