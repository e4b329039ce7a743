// What the kernels of a transformer are built on. They transform the first operand modulo one prime, a group
// for each block of a row.
//
// C_FORMAT   of a third array that is read, or 0; see shared.h
#include "poly/methods/fused/transform.cl"

#include "poly/methods/fused/ntt_form.cl"

// Takes the group's block of a row down to its leaves. With several blocks, `data` holds signals whose outer
// stages are done.
INLINE void descend_block(local vword *block, global const uchar *data, row_layout rows, uint row,
                          upcoming next, global const unit *tables, constant product_constants *constants) {
#if LOG_BLOCK < LOG_SIZE
  descend_from_signal(forward_transform(0, tables, constants), block,
                      (global const vword *)data + (size_t)row * SIGNAL);
#else
  operand in = open_operand(SIDE_A, data, rows, row, constants);
  descend_from_row(block, &in, next, tables, constants);
#endif
}
