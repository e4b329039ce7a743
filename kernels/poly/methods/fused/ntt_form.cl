// Leaves of rows that are stored in NTT form: residues in [0, p), in the order of the tree's leaves.

// Between that order and the pairs of even and odd units that the leaves' butterflies give and take.
INLINE void to_stored_order(point *points) {
#if UNITS > 1
  UNROLL for (int k = 0; k < LEAF; k += 2) zip(&points[k], &points[k + 1]);
#endif
}

INLINE void from_stored_order(point *points) {
#if UNITS > 1
  UNROLL for (int k = 0; k < LEAF; k += 2) unzip(&points[k], &points[k + 1]);
#endif
}

INLINE void read_stored_leaf(const reader *in, point *points, uint leaf) {
  vuint residues[MAX_VECTORS];
  read_residues(in, residues, LEAF, leaf * LEAF * LANES, LANES);
  UNROLL for (int k = 0; k < LEAF; k++) points[k].part[0] = to_word(residues[k]);
}

// Writes the points times the constants' scale, or as they are.
INLINE void write_stored_leaf(writer *out, const point *points, uint leaf, bool scaled,
                              constant product_constants *constants) {
  field f = field_of(constants, 0);
  UNROLL for (int k = 0; k < LEAF; k++) {
    vword x = scaled && !GROWING_PRODUCTS ? points[k].part[0] : reduced(points[k].part[0], f);
    write_values(out, (leaf * LEAF + k) * LANES, scaled ? scaled_residue(x, constants) : to_residue(x, f));
  }
}

INLINE void read_leaf(const reader *in, point *points, uint leaf) {
  read_stored_leaf(in, points, leaf);
  from_stored_order(points);
}

INLINE void write_leaf(writer *out, point *points, uint leaf, bool scaled,
                       constant product_constants *constants) {
  to_stored_order(points);
  write_stored_leaf(out, points, leaf, scaled, constants);
}
