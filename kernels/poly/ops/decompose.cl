// Signed digits, as include/ringmark/ring.h defines them.
#include "poly/ops/residues.cl"

kernel void decompose(global const uchar *data, row_layout rows, global OUT_TYPE *result,
                      row_layout result_rows, global const residue_constants *moduli, uint base_bits,
                      uint digits) {
  divisor q = moduli[RESIDUE].modulus;
  reader in = open_row(X_FORMAT, data, at_residue(rows, RESIDUE), POLYNOMIAL, q);
  long rounded_off = 64 - (long)clz(q.value - 1) - base_bits * digits; // low bits that no digit covers
  long half_base = 1L << (base_bits - 1);
  bool wraps = popcount(q.value) <= 1; // modulo a power of two, the top digit's carry is dropped
  FOR_EACH_VECTOR(at, rows.length) {
    vlong x = centre_residue(read_residue(&in, at), q.value);
    if (rounded_off > 0)
      x = (x >> rounded_off) + (x >> (rounded_off - 1) & 1);
    for (uint i = 0; i < digits; i++) {
      vlong digit = i + 1 < digits || wraps ? ((x & (2 * half_base - 1)) ^ half_base) - half_base : x;
      writer out = open_result(result, at_residue(result_rows, RESIDUE), POLYNOMIAL * digits + i);
      // Sign and all, the low bits are the digit in any type.
      write_values(&out, at, AS(ulong, digit));
      x = (x >> (long)base_bits) - (digit >> 63); // a negative digit has borrowed 1
    }
  }
}
