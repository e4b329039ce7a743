// SEAL's ciphertexts and plaintexts, which are both *texts*, in host memory.
#ifndef SEAL_FORMAT_TEXT_H
#define SEAL_FORMAT_TEXT_H

#include "seal/format/parameters.h"

#define MAX_TEXT_SIZE 16 // polynomials of a ciphertext

// All that SEAL keeps beside the words.
typedef struct {
  size_t size;  // 1 for a plaintext
  size_t level; // 0 for a plaintext of N coefficients modulo t
  double scale;
  uint64_t correction;
  bool is_ntt;
  bool is_monomial; // a plaintext of level 0 with one term, by which SEAL multiplies in a way of its own
} text_state;

static inline bool is_plain(const text_state *state) { return state->size == 1; }
static inline size_t rows_in_polynomial(const text_state *state) { return MAX(state->level, 1); }

typedef struct {
  text_state state;
  uint64_t *words; // to free()
} host_text;

typedef enum { BODY_OF_CIPHERTEXT, BODY_OF_PLAINTEXT, BODY_OF_PARAMETERS, BODY_OF_KEYS } body_kind;

// SEAL does not say what an object is, but where the headers within it lie does. Anything else passes for
// keys.
body_kind body_kind_of(const opened_object *object);

// These refuse words that are not reduced, and whatever else SEAL's load() would, but take the level of keys
// too. The words may be set even on failure.
rmk_status ciphertext_read(cursor body, object_style style, const seal_parameters *parameters,
                           host_text *text);
rmk_status plaintext_read(cursor body, const seal_parameters *parameters, host_text *text);

// The most bytes that the body of a ciphertext or plaintext can take.
size_t text_size_limit(const seal_parameters *parameters);

bool has_one_term(const uint64_t *words, size_t length);

// Appends a whole object. A transparent ciphertext is refused.
rmk_status ciphertext_write(bytes *to, object_style style, const seal_parameters *parameters,
                            const host_text *text);

#endif
