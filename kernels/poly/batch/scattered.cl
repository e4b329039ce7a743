// Operands that a CPU may read where they lie, though their rows are scattered over the host's memory.

typedef struct {
  global const uchar *data;
  row_layout rows;
  global const ulong
      *addresses; // of each polynomial modulo each modulus, in C order; or NULL, if `data` has them
} scattered_rows;

INLINE global const uchar *scattered_row(uint format, scattered_rows from, uint polynomial, uint residue) {
  uint residues = from.rows.stride / from.rows.length;
  residue = residues > 1 ? residue : 0; // a single row serves every modulus
#if !GPU_SHAPE
  if (from.addresses)
    return (global const uchar *)(size_t)from.addresses[(size_t)polynomial * residues + residue];
#endif
  return row_start(format, from.data, from.rows, polynomial) +
         (size_t)residue * from.rows.length * (format & FORMAT_BYTES);
}
