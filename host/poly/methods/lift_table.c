// The table has the lifts of each row of the span in turn, and then their terms.
#include "poly/methods/lift_table.h"

#include "base/modular.h"

static size_t lifts_in_row(const lift_request *request) {
  return request->integers->integers + (request->adds_ones ? 1 : 0);
}

static size_t bytes_of_lifts(const lift_request *request) {
  return span_count(request->span) * lifts_in_row(request) * sizeof(lift);
}

size_t lift_table_bytes(const lift_request *request) {
  return bytes_of_lifts(request) + span_count(request->span) * request->integers->count * sizeof(lift_term);
}

// Only words that can grow have room for a part as it is. With the offset, it must stay below 3 p.
static cl_uint start_of(const arithmetic *kind, uint64_t largest, uint64_t p) {
  if (kind->schedule && largest / 2 < p)
    return STARTS_PLAIN;
  return kind->reads_schedule && p / 2 > UINT32_MAX ? STARTS_IN_HALVES : STARTS_WEIGHED;
}

// `terms` has room for a term of each part.
static void fill_lift(const lift_request *request, size_t row, size_t integer, lift *made, lift_term *terms) {
  const lifting *integers = request->integers;
  size_t place = span_place(request->span, row);
  const arithmetic *kind = request->runner->arithmetics[place];
  uint64_t p = request->moduli[place], times = request->factors[row], twice_mirror = 0;
  for (size_t i = 0; i < integers->count; i++) {
    const lifted_part *part = &integers->parts[i];
    if (part->integer != integer)
      continue;
    uint64_t weight = mod_multiply(lifting_weight(integers, i, p), times, p), largest = part->modulus - 1;
    if (made->terms == 0 && weight == 1)
      made->start = start_of(kind, largest, p);
    made->is_own = made->is_own || part->place == place;
    terms[made->terms++] =
        (lift_term){.whole = kind->factor_of(weight, p),
                    .of_high_half = kind->factor_of(mod_reduce((uint128)weight << 32, p), p),
                    .row = (cl_uint)part->row,
                    .is_wide = bit_length(largest) > NARROW_BITS};
    twice_mirror = mod_add(twice_mirror, mod_reduce(weight * modulus_value(part->modulus), p), p);
  }
  made->offset =
      made->terms ? mod_multiply(lifting_offset(integers, integer, integers->count, p), times, p) : 1;
  made->mirror = kind->factor_of(mod_multiply(twice_mirror, p / 2 + 1, p), p);
  made->scale = kind->factor_of(request->scales[row], p);
  made->has_rows = place < request->span.end;
}

void lift_table_fill(void *bytes, const void *context) {
  const lift_request *request = context;
  lift *made = bytes;
  size_t terms_at = bytes_of_lifts(request);
  for (size_t row = 0; row < span_count(request->span); row++)
    for (size_t integer = 0; integer < lifts_in_row(request); integer++, made++) {
      fill_lift(request, row, integer, made, (lift_term *)((char *)bytes + terms_at));
      made->terms_at = (cl_uint)terms_at;
      terms_at += made->terms * sizeof(lift_term);
    }
}
