// a(X^power) times X^shift, with a `substitution` of shared.h for each row. A row is `components`
// polynomials. residues.cl has the layout and the other macros.
//
// MOVES   see shared.h
#include "poly/ops/residues.cl"

#include "poly/math/points.cl"

typedef struct {
  reader in;
  writer out;
  substitution by;
  bool is_cyclic;
  uint first, end;          // of the work-item's run
  global const uchar *next; // the row that the next group is likely to read
} row_move;

#define ELEMENT_BYTES (X_FORMAT & FORMAT_BYTES)

#if MOVES == MOVES_COEFFICIENTS
// Coefficient j comes from the power of X that is (j - shift) / power. From N on, that is a coefficient
// negated.
INLINE void move_run(row_move *move, attempt *pass) {
  uint length = move->in.length, order = move->is_cyclic ? length : 2 * length, step = move->by.inverse;
  uint from = (uint)((ulong)(move->first + order - move->by.shift) * step % order);
  long exponents[LANES];
  UNROLL for (uint lane = 0; lane < LANES; lane++) exponents[lane] = (from + lane * step) % order;
  vlong exponent = LOAD(private, long, exponents);
  long advance = LANES * step % order, q = move->in.modulus.value;
  for (uint at = move->first; at < move->end; at += LANES) {
    long places[LANES], elements[LANES];
    STORE(private, long, places, exponent >= length ? exponent - length : exponent);
    prefetch_bytes(move->next + at * ELEMENT_BYTES, 1);
    prefetch_bytes((global const uchar *)(move->out.row + at) + MAX_PREFETCH_BYTES, 1);
    vlong x;
    if (step == 1 && places[0] + LANES <= length) {
      x = read_longs(&move->in, (uint)places[0]);
    } else {
      UNROLL for (uint lane = 0; lane < LANES; lane++) elements[lane] =
          read_element(&move->in, (uint)places[lane]);
      x = LOAD(private, long, elements);
    }
    vulong value = residue_in_attempt(pass, x, X_FORMAT, move->in.modulus);
    write_values(&move->out, at, exponent >= length ? subtract_modulo((vulong)0, value, q) : value);
    exponent += advance;
    exponent = exponent >= order ? exponent - order : exponent;
  }
}

#elif MOVES == MOVES_VECTORS
#define PAGES_AHEAD 2 // whose sources are fetched in order, while those before them are moved

INLINE void move_run(row_move *move, attempt *pass) {
  point_map map = point_map_of(move->by.power, move->in.length, move->is_cyclic);
  vulong shuffles[LANES];
  find_shuffles(map, shuffles);
  for (uint first = move->first; first < move->end; first += PAGE) {
    page_map page = page_map_of(map, first);
    global const uchar *next =
        move->in.row + source_run(map, first + PAGES_AHEAD * PAGE, PAGE) * ELEMENT_BYTES;
    for (uint at = first; at < LESSER(first + PAGE, move->end); at += LANES) {
      uint source = source_in_page(page, at);
      prefetch_bytes(next + (at - first) * ELEMENT_BYTES, 1);
      prefetch_bytes((global const uchar *)(move->out.row + at + PAGES_AHEAD * PAGE), 1);
      vlong x = shuffled(read_longs(&move->in, source & ~(LANES - 1)), shuffles[source % LANES]);
      write_values(&move->out, at, residue_in_attempt(pass, x, X_FORMAT, move->in.modulus));
    }
  }
}

#else
// A point is a residue modulo X^degree - r. There X^n is r^(n / degree) X^(n % degree), so a coefficient may
// also be multiplied by a power of the root. `powers` has them all for this modulus, or is NULL if each would
// be 1.
INLINE void move_points(row_move *move, attempt *pass, point_order order, global const factor *powers) {
  uint last = (1U << order.log_degree) - 1, points = move->in.length >> order.log_degree;
  uint root_order = move->is_cyclic ? points : 2 * points;
  point_map map = point_map_of(move->by.power, points, move->is_cyclic);
  for (uint at = move->first; at < move->end; at += LANES) {
    long elements[LANES];
    ulong values[LANES], quotients[LANES];
    NO_UNROLL for (uint lane = 0; lane < LANES; lane++) {
      uint point = (at + lane) >> order.log_degree, within = (at + lane - move->by.shift) & last;
      uint r = order.is_to_reversed ? reversed(point, map.bits) : point;
      uint source = (r * map.k + map.offset) & (points - 1);
      source = order.is_from_reversed ? reversed(source, map.bits) : source;
      elements[lane] = read_element(&move->in, (source << order.log_degree) + within);
      uint power =
          (move->is_cyclic ? r : 2 * r + 1) * ((within * map.k + move->by.shift) >> order.log_degree);
      values[lane] = powers ? powers[power & (root_order - 1)].value.integer : 0;
      quotients[lane] = powers ? powers[power & (root_order - 1)].quotient : 0;
    }
    vulong value = residue_in_attempt(pass, LOAD(private, long, elements), X_FORMAT, move->in.modulus);
    if (powers)
      value = multiply_by_factor(value, LOAD(private, ulong, values), LOAD(private, ulong, quotients),
                                 move->in.modulus.value);
    write_values(&move->out, at, value);
  }
}
#endif

kernel void substitute(global const uchar *data, row_layout rows, global const substitution *by,
                       ulong first_by, pairing pairs, uint components, global OUT_TYPE *result,
                       row_layout result_rows, global const residue_constants *moduli, uint is_cyclic,
                       point_order order, global const factor *powers) {
  divisor q = moduli[RESIDUE].modulus;
  uint2 pair = pair_up(&pairs, POLYNOMIAL / components).first;
  uint first = get_global_id(0) * RUN, polynomial = pair.x * components + POLYNOMIAL % components;
  global const uchar *row = row_start(X_FORMAT, data, at_residue(rows, RESIDUE), polynomial);
  row_move move = {.in = reader_at(X_FORMAT, row, rows.length, q),
                   .out = open_result(result, at_residue(result_rows, RESIDUE), POLYNOMIAL),
                   .by = by[first_by + pair.y],
                   .is_cyclic = is_cyclic,
                   .first = first,
                   .end = LESSER(first + RUN, rows.length),
                   .next = row + rows.length * ELEMENT_BYTES};
  attempt pass = FIRST_ATTEMPT;
  do {
#if MOVES == MOVES_POINTS
    size_t root_order = rows.length >> order.log_degree << (is_cyclic ? 0 : 1);
    move_points(&move, &pass, order, powers ? powers + RESIDUE * root_order : 0);
#else
    move_run(&move, &pass);
#endif
  } while (must_try_again(&pass, q));
}
