// The second of two kernels that make a key switch's sums: the spectra that ntt_spectra.cl has left, times up
// to KEYS_AT_ONCE keys. Dimension 0 runs along a row, and dimension 1 over ciphertexts. switching.cl has the
// rest.
//
// Each key may first have the ciphertext go through an automorphism s. That moves the points of each digit d.
// But where s negates a coefficient, the digit of s(c) is 2 m - d and not -d, for the lift's mirror m. So it
// is s(d) + m (u - s(u)), where u has 1 for every coefficient. The spectrum of u then follows the digits'.
#include "poly/methods/fused/switching.cl"

#include "poly/math/points.cl"

#define POINTS LESSER(RUN, SIZE) // that a work-item takes
#define VECTORS (POINTS / LANES)
#define IN_HAND LESSER(VECTORS, 4)
#define FOR_EACH_IN_HAND(k) UNROLL for (uint k = 0; k < IN_HAND; k++)

// For each vector of a run of the sums.
typedef struct {
  uint source[VECTORS]; // the point that its first lane comes from
  vulong shuffles[LANES];
  vword mirrored[VECTORS]; // u - s(u)
  bool is_moved;           // or else s is the identity
} movement;

INLINE vword moved_word(global const vword *spectrum, const movement *moves, uint i) {
  uint source = moves->source[i];
  return AS(WORD, shuffled(AS(long, spectrum[source / LANES]), moves->shuffles[source % LANES]));
}

INLINE void find_movement(movement *moves, uint k, uint first, global const vword *ones, field f) {
  point_map map = point_map_of(k, SIZE, /*is_cyclic=*/false);
  moves->is_moved = k != 1;
  find_shuffles(map, moves->shuffles);
  page_map page = page_map_of(map, first);
  NO_UNROLL for (uint i = 0; i < VECTORS; i++) {
    if (i > 0 && i * LANES % PAGE == 0)
      page = page_map_of(map, first + i * LANES);
    moves->source[i] = source_in_page(page, first + i * LANES);
    if (moves->is_moved)
      moves->mirrored[i] = fold(ones[first / LANES + i], moved_word(ones, moves, i), /*subtract=*/true, f);
  }
}

// The digit's transform after the automorphism, from vector i of the run on.
INLINE void take_factors(twiddle *factors, global const vword *spectrum, const movement *moves, uint i,
                         twiddle mirror, constant product_constants *constants) {
  field f = field_of(constants, 0);
  vword x[MAX_VECTORS];
  FOR_EACH_IN_HAND (k)
    x[k] = moved_word(spectrum, moves, i + k);
  if (moves->is_moved) {
    FOR_EACH_IN_HAND (k)
      x[k] = plus(x[k], times(moves->mirrored[i + k], mirror, f), f);
    reduce_if(constants->reduces_factors, x, IN_HAND, f);
  }
  FOR_EACH_IN_HAND (k)
    factors[k] = spectrum_as_twiddle(x[k], constants);
}

// `next_run` is in the next digit's spectrum. `key` is at the run of the digit's first polynomial, and
// `stride` elements before that of its second.
INLINE void add_digit(vword sums[2][VECTORS], global const vword *spectrum, global const vword *next_run,
                      const movement *moves, twiddle mirror, global const uchar *key, size_t stride,
                      constant product_constants *constants) {
  uint bytes = B_FORMAT & FORMAT_BYTES;
  NO_UNROLL for (uint i = 0; i < VECTORS; i += IN_HAND) {
    twiddle factors[IN_HAND];
    prefetch_bytes((global const uchar *)(next_run + i), IN_HAND * sizeof(vword));
    take_factors(factors, spectrum, moves, i, mirror, constants);
    UNROLL for (uint component = 0; component < 2; component++) {
      reader part = reader_at(B_FORMAT, key + component * stride * bytes, SIZE, constants->modulus);
      vword sum[MAX_VECTORS];
      prefetch_bytes(part.row + (2 * stride + i * LANES) * bytes,
                     IN_HAND * LANES * bytes); // of the next digit
      FOR_EACH_IN_HAND (k)
        sum[k] = sums[component][i + k];
      add_products(sum, &part, i * LANES, factors, IN_HAND, constants);
      FOR_EACH_IN_HAND (k)
        sums[component][i + k] = sum[k];
    }
  }
}

INLINE void start_sum(vword *sum, const reader *addend, bool is_added, twiddle scale, const movement *moves,
                      field f) {
  NO_UNROLL for (uint i = 0; i < VECTORS; i++) {
    sum[i] = 0;
    if (is_added) {
      uint source = moves->source[i];
      vlong y = AS(long, read_residue(addend, source & ~(LANES - 1)));
      sum[i] = times(to_word(AS(ulong, shuffled(y, moves->shuffles[source % LANES]))), scale, f);
    }
  }
}

#define NTH(n, a, b, c, d) ((n) == 0 ? (a) : (n) == 1 ? (b) : (n) == 2 ? (c) : (d))
#define NTH_OF(n, list) NTH(n, (list)[0], (list)[1], (list)[2], (list)[3])

// A work-item takes the same run of the spectra for every key, so that a CPU finds it in its cache.
kernel void multiply_spectra(global const lift *restrict lifts, uint integers, uint digits, CIPHERTEXTS,
                             global const vword *spectra, uint residues, global const uchar *key_0,
                             global const uchar *key_1, global const uchar *key_2, global const uchar *key_3,
                             key_list keys, SUMS, FAMILY) {
  TAKE_PRIME();
  field f = field_of(constants, 0);
  uint run = get_global_id(0) * POINTS, row = get_global_id(1);
  global const lift *how = lifts + prime.residue * integers;
  spectra += signal_start(row * integers, residues, prime);
  for (uint n = 0; run < SIZE && n < keys.count; n++) {
    uint k = NTH_OF(n, keys.exponents);
    uint first = source_run(point_map_of(NTH_OF(n, keys.inverses), SIZE, false), run, POINTS);
    row_layout key_rows = {NTH_OF(n, keys.first) + (ulong)constants->place * SIZE + first, keys.stride, SIZE};
    movement moves;
    vword sum[2][VECTORS];
    find_movement(&moves, k, first, spectra + (size_t)digits * residues * SIGNAL, f);
    NO_UNROLL for (uint component = 0; component < 2; component++) {
      reader addend = OPEN_COMPONENT(row, component);
      start_sum(sum[component], &addend, has_addend(how, component, components), spread(&how->scale), &moves,
                f);
    }
    NO_UNROLL for (uint digit = 0; digit < digits; digit++) {
      global const vword *spectrum = spectra + (size_t)digit * residues * SIGNAL;
      add_digit(sum, spectrum, spectrum + residues * SIGNAL + run / LANES, &moves, spread(&how[digit].mirror),
                row_start(B_FORMAT, NTH(n, key_0, key_1, key_2, key_3), key_rows, 2 * digit), keys.stride,
                constants);
    }
    NO_UNROLL for (uint component = 0; component < 2; component++) {
      writer out = OPEN_SUM(row, 2 * n + component);
      NO_UNROLL for (uint i = 0; i < VECTORS; i++) {
        write_values(&out, first + i * LANES, residue_of_sum(sum[component][i], f));
      }
    }
  }
}
