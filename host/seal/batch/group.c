#include "seal/batch/group.h"

#include "seal/evaluator/encoding.h"
#include <stdlib.h>
#include <string.h>

rmk_status members_add(member_list *list, member added) {
  RMK_TRY(RESERVE(list->members, list->capacity, list->count + 1));
  list->members[list->count++] = added;
  return RMK_OK;
}

static bool elements_are_alike(const element *a, const element *b) {
  return states_are_equal(&a->text.state, &b->text.state) && a->text.words.size == b->text.words.size;
}

static bool members_are_alike(const member *a, const member *b) {
  return elements_are_alike(a->own, b->own) && (!a->operand || elements_are_alike(a->operand, b->operand));
}

// The members that are passed over keep their order.
group members_take_group(member_list *list, size_t limit, bool keeps_order) {
  member *taken = list->members + list->first;
  size_t count = 0;
  for (size_t i = 0; list->first + i < list->count && count < limit && (i == count || !keeps_order); i++) {
    member next = taken[i];
    if (!members_are_alike(taken, &next))
      continue;
    memmove(taken + count + 1, taken + count, (i - count) * sizeof *taken);
    taken[count++] = next;
  }
  list->first += count;
  return (group){taken, count};
}

static const texts *text_at(group alike, size_t index, bool of_operand) {
  return of_operand ? &alike.members[index].operand->text : &alike.members[index].own->text;
}

static rmk_status gather(rmk_seal_context *context, group alike, bool of_operand, texts *all) {
  *all = *text_at(alike, 0, of_operand);
  all->words.count = alike.count;
  bool lie_together = true;
  for (size_t i = 1; i < alike.count; i++) {
    polys own = text_at(alike, i, of_operand)->words;
    lie_together =
        lie_together && own.memory == all->words.memory && own.first == polys_some(all->words, i, 1).first;
  }
  if (lie_together)
    return RMK_OK;
  RMK_TRY(polys_like(&context->pool, all->words, &all->words));
  for (size_t i = 0; i < alike.count; i++)
    RMK_TRY(polys_copy(&context->pool, text_at(alike, i, of_operand)->words, polys_some(all->words, i, 1)));
  return RMK_OK;
}

// Just the first, if all have its operand.
static group with_own_operands(group alike) {
  for (size_t i = 1; i < alike.count; i++)
    if (alike.members[i].operand != alike.members->operand)
      return alike;
  return (group){alike.members, 1};
}

rmk_status group_texts(rmk_seal_context *context, group alike, texts *own) {
  return gather(context, alike, /*of_operand=*/false, own);
}

rmk_status group_operands(rmk_seal_context *context, group alike, texts *operands) {
  return gather(context, with_own_operands(alike), /*of_operand=*/true, operands);
}

rmk_status group_encode(rmk_seal_context *context, group alike, size_t level, double scale, texts *operands) {
  group distinct = with_own_operands(alike);
  const slot **rows = allocate(distinct.count, sizeof(const slot *));
  if (!rows)
    return RMK_ERROR_MEMORY;
  for (size_t i = 0; i < distinct.count; i++)
    rows[i] = distinct.members[i].operand->values;
  rmk_status status = encode(context, rows, distinct.count, level, scale, operands);
  free((void *)rows);
  return status;
}

void group_replace(group alike, texts results) {
  for (size_t i = 0; i < alike.count; i++)
    element_set(alike.members[i].own, (texts){results.state, polys_some(results.words, i, 1)});
}

void group_fail(group alike, rmk_status status) {
  for (size_t i = 0; i < alike.count; i++)
    item_settle(alike.members[i].owner, status);
}
