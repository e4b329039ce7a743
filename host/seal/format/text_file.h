// A file of texts: one of SEAL's ciphertexts or plaintexts, or a vector of TenSEAL's, which holds some
// ciphertexts.
#ifndef SEAL_FORMAT_TEXT_FILE_H
#define SEAL_FORMAT_TEXT_FILE_H

#include "seal/format/text.h"

// How a file wraps its texts, so that a result can be wrapped alike.
typedef struct {
  object_style style;
  bool is_vector;
  bool stores_coefficients; // as SEAL 4.0 does for BGV, which every later version keeps in NTT form
  bool has_scale;           // as a vector for CKKS has
  double scale;
} container;

typedef struct {
  host_text text;
  uint64_t used_slots; // in a vector
} stored_text;

// Starts zeroed. Always follow with text_file_free().
typedef struct {
  container wrapping;
  stored_text *texts;
  size_t count, capacity;
} text_file;

rmk_status text_file_read(cursor content, const seal_parameters *parameters, text_file *file);
// Its texts are ciphertexts.
rmk_status text_file_write(const text_file *file, const seal_parameters *parameters, bytes *content);

// Gives a new last text, which is zeroed.
rmk_status text_file_add(text_file *file, stored_text **added);
void text_file_free(text_file *file);

#endif
