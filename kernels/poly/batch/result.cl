// Writes the coefficients of a result, LANES at a time.
//
// OUT_TYPE   an unsigned type; signed results are written as their bits

typedef struct {
  global OUT_TYPE *row;
  uint length;
  vint overflow; // not zero once a coefficient has left int64
  bool is_spare; // of a team that has no row of its own, so nothing is written; see methods/group.cl
} writer;

INLINE writer open_result(global OUT_TYPE *data, row_layout rows, uint row) {
  return (writer){
      .row = data + rows.first + (ulong)row * rows.stride, .length = rows.length, .overflow = (vint)0};
}

INLINE void write_values(writer *out, uint at, vuint values) {
  if (GPU_SHAPE && out->is_spare)
    return;
  if (!PADDED || at + LANES <= out->length) {
    STORE(global, OUT_TYPE, out->row + at, CONVERT(OUT_TYPE, values));
    return;
  }
  UINT lanes[LANES];
  STORE(private, UINT, lanes, values);
  for (uint lane = 0; at + lane < out->length; lane++)
    out->row[at + lane] = (OUT_TYPE)lanes[lane];
}
