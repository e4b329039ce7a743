// The launches of each kind of transformer. Their arrays have a row for each modulus of a span.
#ifndef POLY_METHODS_TRANSFORMER_RUNS_H
#define POLY_METHODS_TRANSFORMER_RUNS_H

#include "poly/methods/transformer.h"

// Rows that are too long for local memory are kept in `signals`. This is the most that one residue takes
// there.
size_t transformer_row_bytes(const rmk_engine *engine, size_t length);

// For TRANSFORM_FORWARD and TRANSFORM_INVERSE.
rmk_status transformer_run(const transformer *self, moduli_span span, device_rows in, device_rows out,
                           size_t count, buffer *signals);

// `count` rows of parts, and the table of lift_table.h that makes so many integers of each, modulo the span.
typedef struct {
  device_rows parts;
  cl_mem table;
  size_t integers;
  moduli_span span;
  size_t count;
} lifted_rows;

// For TRANSFORM_AND_DIVIDE.
rmk_status transformer_divide(const transformer *self, const lifted_rows *remainders, device_rows dividends,
                              device_rows quotients, buffer *signals);

// What switching.cl describes.
typedef struct {
  lifted_rows digits;
  bool has_ones; // the last of the integers is no digit, but 1
  device_rows ciphertexts;
  size_t components; // 0 unless they are in NTT form
  device_rows sums;
  size_t step; // polynomials from one ciphertext's sums to the next's
} switching_rows;

// For TRANSFORM_AND_ACCUMULATE.
rmk_status transformer_accumulate(const transformer *self, const switching_rows *rows, device_rows key);

// A key, and the automorphism that the ciphertext goes through first. Any but 1 needs `has_ones`.
typedef struct {
  device_rows rows;
  cl_uint exponent, inverse;
} switching_key;

// For TRANSFORM_DIGITS. The second gives a ciphertext two sums for each key in turn.
rmk_status transformer_make_spectra(const transformer *self, const switching_rows *rows, buffer *spectra);
rmk_status transformer_multiply_spectra(const transformer *self, const switching_rows *rows,
                                        const buffer *spectra, const switching_key *keys, size_t count);

// For MULTIPLY_POINTS.
typedef struct {
  scattered_rows operands[2];
  pairing pairs;
  device_rows result;
} point_products;
rmk_status transformer_multiply_points(const transformer *self, moduli_span span,
                                       const point_products *products);

#endif
