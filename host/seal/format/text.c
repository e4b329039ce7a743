#include "seal/format/text.h"

#include "seal/format/seed.h"
#include <inttypes.h>
#include <math.h>
#include <string.h>

#define FIRST_MAJOR_WITH_CORRECTION 4
#define MAX_FIELD_BYTES 256 // of a body, beside its words
#define PLAINTEXT_ARRAY_AT (sizeof(level_id) + 2 * WORD_SIZE)

static bool has_correction(object_style style) { return style.major >= FIRST_MAJOR_WITH_CORRECTION; }

static size_t ciphertext_array_at(object_style style) {
  return sizeof(level_id) + 1 + (has_correction(style) ? 5 : 4) * WORD_SIZE;
}

// Keys, too, can have a header where a plaintext has, but then no count of words that fills the body.
static bool is_body_of_plaintext(cursor body) {
  size_t first_word_at = PLAINTEXT_ARRAY_AT + OBJECT_HEADER_SIZE + WORD_SIZE;
  uint64_t count;
  if (!object_starts_at(body, PLAINTEXT_ARRAY_AT) || body.left < first_word_at)
    return false;
  memcpy(&count, body.at + sizeof(level_id), sizeof count);
  return saturating_product(count, WORD_SIZE) == body.left - first_word_at;
}

body_kind body_kind_of(const opened_object *object) {
  if (is_body_of_parameters(object->body))
    return BODY_OF_PARAMETERS;
  if (is_body_of_plaintext(object->body))
    return BODY_OF_PLAINTEXT;
  return object_starts_at(object->body, ciphertext_array_at(object->style)) ? BODY_OF_CIPHERTEXT
                                                                            : BODY_OF_KEYS;
}

size_t text_size_limit(const seal_parameters *parameters) {
  return MAX_TEXT_SIZE * words_at_level(parameters, parameters->prime_count) * WORD_SIZE + MAX_FIELD_BYTES;
}

static rmk_status check_row(const uint64_t *words, size_t count, uint64_t modulus) {
  uint64_t largest = 0;
  for (size_t i = 0; i < count; i++)
    largest = MAX(largest, words[i]);
  if (largest >= modulus)
    return FAIL(RMK_ERROR_FORMAT, "it is damaged: the word %" PRIu64 " is not reduced modulo %" PRIu64,
                largest, modulus);
  return RMK_OK;
}

static rmk_status check_words(const seal_parameters *parameters, const host_text *text) {
  size_t level = text->state.level, length = parameters->length;
  if (!level)
    return check_row(text->words, length, parameters->plain_modulus);
  for (size_t row = 0; row < text->state.size * level; row++)
    RMK_TRY(check_row(text->words + row * length, length, parameters->primes[row % level]));
  return RMK_OK;
}

static rmk_status find_level(const seal_parameters *parameters, const level_id *id, size_t *level) {
  *level = level_named(parameters, id);
  return *level ? RMK_OK
                : FAIL(RMK_ERROR_FORMAT, "it was made for other parameters than those of the context");
}

static rmk_status check_factors(const seal_parameters *parameters, const text_state *state) {
  bool is_ckks = parameters->scheme == RMK_SEAL_CKKS;
  if (is_ckks ? !isnormal(state->scale) || state->scale < 0 : state->scale != 1)
    return FAIL(RMK_ERROR_FORMAT, "its scale is %g, which its scheme does not allow", state->scale);
  uint64_t most = parameters->scheme == RMK_SEAL_BGV ? parameters->plain_modulus - 1 : 1;
  if (state->correction < 1 || state->correction > most)
    return FAIL(RMK_ERROR_FORMAT, "its correction factor is %" PRIu64 ", which its scheme does not allow",
                state->correction);
  return RMK_OK;
}

static rmk_status take_state(cursor *body, object_style style, const seal_parameters *parameters,
                             text_state *state) {
  level_id id;
  uint8_t is_ntt;
  struct {
    uint64_t size, length, level;
  } shape;
  *state = (text_state){.correction = 1};
  RMK_TRY(take_bytes(body, sizeof id, &id));
  RMK_TRY(take_bytes(body, sizeof is_ntt, &is_ntt));
  RMK_TRY(take_bytes(body, sizeof shape, &shape));
  RMK_TRY(take_bytes(body, sizeof state->scale, &state->scale));
  if (has_correction(style))
    RMK_TRY(take_word(body, &state->correction));
  RMK_TRY(find_level(parameters, &id, &state->level));
  if (shape.length != parameters->length || shape.level != state->level)
    return FAIL(RMK_ERROR_FORMAT, "it is damaged: its N or its count of primes is not that of its level");
  if (shape.size < 2 || shape.size > MAX_TEXT_SIZE)
    return FAIL(RMK_ERROR_FORMAT, "it has %" PRIu64 " polynomials, but a ciphertext has 2 to %d", shape.size,
                MAX_TEXT_SIZE);
  state->size = shape.size;
  state->is_ntt = is_ntt != 0;
  return check_factors(parameters, state);
}

rmk_status ciphertext_read(cursor body, object_style style, const seal_parameters *parameters,
                           host_text *text) {
  cursor words;
  RMK_TRY(take_state(&body, style, parameters, &text->state));
  RMK_TRY(take_array(&body, &words));
  size_t each = words_at_level(parameters, text->state.level), stored = words.left / WORD_SIZE;
  bool is_seeded = text->state.size == 2 && stored == each;
  if (!is_seeded && stored != text->state.size * each)
    return FAIL(RMK_ERROR_FORMAT, "it is damaged: it has %zu words, but its shape takes %zu", stored,
                text->state.size * each);
  RMK_TRY(ALLOCATE(text->words, text->state.size * each));
  memcpy(text->words, words.at, words.left);
  if (is_seeded)
    RMK_TRY(seed_expand(&body, parameters, text->state.level, text->words + each));
  RMK_TRY(expect_end(body));
  return check_words(parameters, text);
}

// It stops at two.
static size_t count_terms(const uint64_t *words, size_t length) {
  size_t terms = 0;
  for (size_t i = 0; i < length && terms < 2; i++)
    terms += words[i] ? 1 : 0;
  return terms;
}

bool has_one_term(const uint64_t *words, size_t length) { return count_terms(words, length) == 1; }

rmk_status plaintext_read(cursor body, const seal_parameters *parameters, host_text *text) {
  text_state *state = &text->state;
  level_id id;
  uint64_t count;
  cursor words;
  *state = (text_state){.size = 1, .correction = 1};
  RMK_TRY(take_bytes(&body, sizeof id, &id));
  RMK_TRY(take_word(&body, &count));
  RMK_TRY(take_bytes(&body, sizeof state->scale, &state->scale));
  RMK_TRY(take_array(&body, &words));
  RMK_TRY(expect_end(body));
  state->is_ntt = memcmp(&id, &(level_id){{0}}, sizeof id) != 0;
  if (state->is_ntt)
    RMK_TRY(find_level(parameters, &id, &state->level));
  else if (parameters->scheme == RMK_SEAL_CKKS)
    return FAIL(RMK_ERROR_FORMAT, "it is a plaintext that is not in NTT form, as one for CKKS must be");
  size_t room = words_at_level(parameters, rows_in_polynomial(state));
  if (count != words.left / WORD_SIZE || count > room || (state->is_ntt && count < room))
    return FAIL(RMK_ERROR_FORMAT,
                "it is a plaintext of %" PRIu64 " words, which does not suit the parameters", count);
  RMK_TRY(check_factors(parameters, state));
  RMK_TRY(ALLOCATE(text->words, room));
  memcpy(text->words, words.at, words.left);
  state->is_monomial = !state->is_ntt && has_one_term(text->words, room);
  return check_words(parameters, text);
}

static rmk_status put_body(bytes *to, object_style style, const seal_parameters *parameters,
                           const host_text *text) {
  const text_state *state = &text->state;
  const uint64_t shape[] = {state->size, parameters->length, state->level};
  uint64_t count = state->size * words_at_level(parameters, state->level);
  RMK_TRY(bytes_append(to, &parameters->ids[state->level], sizeof(level_id)));
  RMK_TRY(bytes_append(to, &(uint8_t){state->is_ntt}, 1));
  RMK_TRY(bytes_append(to, shape, sizeof shape));
  RMK_TRY(bytes_append(to, &state->scale, sizeof state->scale));
  if (has_correction(style))
    RMK_TRY(bytes_append(to, &state->correction, WORD_SIZE));
  RMK_TRY(put_inner_header(to, style, (1 + count) * WORD_SIZE));
  RMK_TRY(bytes_append(to, &count, WORD_SIZE));
  return bytes_append(to, text->words, count * WORD_SIZE);
}

rmk_status ciphertext_write(bytes *to, object_style style, const seal_parameters *parameters,
                            const host_text *text) {
  size_t each = words_at_level(parameters, text->state.level);
  if (count_terms(text->words + each, (text->state.size - 1) * each) == 0)
    return FAIL(RMK_ERROR_ARGUMENT,
                "the result is transparent, and so not encrypted, as after a product by zero");
  bytes body = {0};
  rmk_status status = put_body(&body, style, parameters, text);
  if (status == RMK_OK)
    status = put_object(to, style, &body);
  bytes_free(&body);
  return status;
}
