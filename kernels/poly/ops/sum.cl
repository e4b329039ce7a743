// Sums of polynomials along an axis. residues.cl has the layout and the macros.
#include "poly/ops/residues.cl"

#include "poly/batch/scattered.cl"

kernel void sum_terms(global const uchar *data, row_layout rows, global const ulong *addresses, pairing pairs,
                      global OUT_TYPE *result, row_layout result_rows,
                      global const residue_constants *moduli) {
  scattered_rows from = {data, rows, addresses};
  divisor q = moduli[RESIDUE].modulus;
  partners of = pair_up(&pairs, POLYNOMIAL);
  writer out = open_result(result, at_residue(result_rows, RESIDUE), POLYNOMIAL);
  reader earlier = reader_at(sizeof(OUT_TYPE), (global const uchar *)out.row, out.length, q);
  vulong sums[RUN / LANES];
  attempt pass = FIRST_ATTEMPT;
  do {
    FOR_EACH_VECTOR(at, out.length) {
      sums[at % RUN / LANES] = pairs.resume ? AS(ulong, read_longs(&earlier, at)) : (vulong)0;
    }
    for (uint term = 0; term < of.terms; term++) {
      uint next_row = partners_in_term(of, LESSER(term + 1, of.terms - 1)).x;
      global const uchar *next = scattered_row(X_FORMAT, from, next_row, RESIDUE);
      reader in = reader_at(X_FORMAT, scattered_row(X_FORMAT, from, partners_in_term(of, term).x, RESIDUE),
                            out.length, q);
      FOR_EACH_VECTOR(at, out.length) {
        prefetch_bytes(next + at * (X_FORMAT & FORMAT_BYTES), 1);
        sums[at % RUN / LANES] = add_modulo(sums[at % RUN / LANES], read_in_attempt(&pass, &in, at), q.value);
      }
    }
  } while (must_try_again(&pass, q));
  FOR_EACH_VECTOR(at, out.length) write_values(&out, at, sums[at % RUN / LANES]);
}
