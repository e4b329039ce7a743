// Sums of products whose operands and result are all in NTT form, so that nothing is transformed. Dimension 0
// runs along a row, and dimension 1 over the result's polynomials, `together` at a time. Those often share an
// operand, which a CPU then finds in its cache.
//
// SCALED   the sums are multiplied by the constants' scale
#include "poly/methods/fused/primes.cl"
#include "poly/methods/fused/sums.cl"

#include "poly/batch/scattered.cl"

typedef struct {
  global const uchar *a, *b;
} term_rows;

INLINE term_rows rows_of_term(scattered_rows a, scattered_rows b, partners of, uint term, uint residue,
                              uint first) {
  uint2 rows = partners_in_term(of, term);
  return (term_rows){scattered_row(A_FORMAT, a, rows.x, residue) + first * (A_FORMAT & FORMAT_BYTES),
                     scattered_row(B_FORMAT, b, rows.y, residue) + first * (B_FORMAT & FORMAT_BYTES)};
}

#define FOR_EACH_IN_HAND(k) UNROLL for (int k = 0; k < MAX_VECTORS; k++)

// `result` is where the sums will go.
INLINE void add_term(vword *sums, bool is_first, term_rows term, term_rows next,
                     global const OUT_TYPE *result, uint points, constant product_constants *constants) {
  field f = field_of(constants, 0);
  reader a = reader_at(A_FORMAT, term.a, points, constants->modulus);
  reader b = reader_at(B_FORMAT, term.b, points, constants->modulus);
  uint a_bytes = LANES * (A_FORMAT & FORMAT_BYTES),
       b_bytes = LANES * (B_FORMAT & FORMAT_BYTES); // of a vector
  NO_UNROLL for (uint i = 0; i < (GPU_SHAPE ? 1 : points / LANES); i += MAX_VECTORS) {
    vuint x[MAX_VECTORS], y[MAX_VECTORS];
    vword sum[MAX_VECTORS];
    prefetch_bytes(next.a + i * a_bytes, MAX_VECTORS * a_bytes);
    prefetch_bytes(next.b + i * b_bytes, MAX_VECTORS * b_bytes);
    if (is_first)
      prefetch_bytes((global const uchar *)(result + i * LANES), MAX_VECTORS * LANES * sizeof(OUT_TYPE));
    read_near_residues(&a, y, MAX_VECTORS, i * LANES);
    read_vectors_modulo(&b, x, MAX_VECTORS, i * LANES, LANES, /*is_tolerant=*/SUMS_GROW);
    FOR_EACH_IN_HAND (k)
      sum[k] = product_of(to_word(y[k]), as_twiddle(to_word(x[k]), constants), f);
    if (!is_first) {
      FOR_EACH_IN_HAND (k)
        sum[k] = plus(sums[i + k], sum[k], f);
    }
    reduce_if(constants->reduces_sums, sum, MAX_VECTORS, f);
    FOR_EACH_IN_HAND (k)
      sums[i + k] = sum[k];
  }
}

// With `resumes`, the result holds the sum of earlier terms.
INLINE void write_sums(writer *out, const vword *sums, uint first, uint points, bool resumes,
                       constant product_constants *constants) {
  field f = field_of(constants, 0);
  NO_UNROLL for (uint i = 0; i < (GPU_SHAPE ? 1 : points / LANES); i++) {
    uint at = first + i * LANES;
    vuint sum = SCALED ? scaled_residue(reduced(sums[i], f), constants) : residue_of_sum(sums[i], f);
    if (resumes)
      sum = add_modulo(sum, CONVERT(ulong, LOAD(global, OUT_TYPE, out->row + at)), constants->modulus.value);
    write_values(out, at, sum);
  }
}

kernel void multiply_points(global const uchar *a_data, row_layout a_rows, global const ulong *a_addresses,
                            global const uchar *b_data, row_layout b_rows, global const ulong *b_addresses,
                            pairing pairs, uint together, global OUT_TYPE *result, row_layout result_rows,
                            FAMILY) {
  TAKE_PRIME();
  scattered_rows a = {a_data, a_rows, a_addresses}, b = {b_data, b_rows, b_addresses};
  uint first = get_global_id(0) * RUN, points = LESSER(RUN, result_rows.length);
  uint start = get_global_id(1) * together, end = LESSER(start + together, pairs.count);
  for (uint polynomial = start; first < result_rows.length && polynomial < end; polynomial++) {
    partners of = pair_up(&pairs, polynomial);
    // What this work-item reads next, or else the one after it.
    bool is_last = polynomial + 1 == end;
    term_rows after = rows_of_term(a, b, pair_up(&pairs, is_last ? start : polynomial + 1), 0, prime.residue,
                                   is_last ? first + RUN : first);
    writer out = open_result(result, at_residue(result_rows, prime.residue), polynomial);
    vword sums[RUN_VECTORS];
    term_rows rows = rows_of_term(a, b, of, 0, prime.residue, first);
    for (uint term = 0; term < of.terms; term++) {
      term_rows next = term + 1 < of.terms ? rows_of_term(a, b, of, term + 1, prime.residue, first) : after;
      add_term(sums, term == 0, rows, next, out.row + first, points, constants);
      rows = next;
    }
    write_sums(&out, sums, first, points, pairs.resume, constants);
  }
}
