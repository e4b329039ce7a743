#include "mark/format/format.h"

#include <math.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

// docs/watermark-format.md, "The tile", fixes these.
#define INNER_RADIUS 5
#define PILOT_INNER_RADIUS 9
#define PILOT_OUTER_RADIUS 29
#define JPEG_LATTICE 16 // the edges of JPEG's blocks fill the bins at its multiples
#define HEADER_BITS 4
#define WORDS_IN_BLOCK 16
// Agreements that the best candidate from noise reaches in about one decoding of twenty.
#define MIN_SHORT_AGREEMENT 11.25
#define MIN_LONG_AGREEMENT 13.65
#define MAX_BINS ((2 * REACH + 1) * REACH)

// A keyed sequence of numbers: block i is BLAKE2b-512, under the key, of a label and then i.
typedef struct {
  const rmk_key *key;
  const char *label;
  uint32_t words_used;
  uint8_t block[4 * WORDS_IN_BLOCK];
} keyed_stream;

static uint32_t next_word(keyed_stream *stream) {
  uint32_t index = stream->words_used / WORDS_IN_BLOCK, at = stream->words_used % WORDS_IN_BLOCK * 4;
  stream->words_used++;
  if (at == 0) {
    crypto_generichash_state state;
    uint8_t counter[2] = {(uint8_t)index, (uint8_t)(index >> 8)};
    crypto_generichash_init(&state, stream->key->bytes, sizeof stream->key->bytes, sizeof stream->block);
    crypto_generichash_update(&state, (const uint8_t *)stream->label, strlen(stream->label));
    crypto_generichash_update(&state, counter, sizeof counter);
    crypto_generichash_final(&state, stream->block, sizeof stream->block);
    sodium_memzero(&state, sizeof state);
  }
  const uint8_t *bytes = stream->block + at;
  return bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16 | (uint32_t)bytes[3] << 24;
}

static void draw_phase(keyed_stream *stream, carrier *bin) {
  double angle = 2 * PI * (next_word(stream) % 256) / 256;
  bin->cosine = (float)cos(angle);
  bin->sine = (float)sin(angle);
}

static int squared_radius(const carrier *bin) { return bin->u * bin->u + bin->v * bin->v; }

static int compare_bins(const void *left, const void *right) {
  const carrier *a = left, *b = right;
  int by_radius = squared_radius(a) - squared_radius(b);
  return by_radius ? by_radius : a->u - b->u;
}

// The upper half plane from the inside out, without the axes and the lattice of JPEG's blocks.
static size_t list_bins(carrier bins[MAX_BINS]) {
  size_t count = 0;
  for (int v = 1; v <= REACH; v++)
    for (int u = -REACH; u <= REACH; u++) {
      carrier bin = {.u = u, .v = v};
      bool is_on_lattice = u % JPEG_LATTICE == 0 && v % JPEG_LATTICE == 0;
      if (u != 0 && !is_on_lattice && squared_radius(&bin) >= INNER_RADIUS * INNER_RADIUS)
        bins[count++] = bin;
    }
  qsort(bins, count, sizeof *bins, compare_bins);
  return count;
}

static bool is_pilot(const tile_layout *layout, size_t pilots, const carrier *bin) {
  for (size_t i = 0; i < pilots; i++)
    if (layout->pilots[i].u == bin->u && layout->pilots[i].v == bin->v)
      return true;
  return false;
}

// Pair j is drawn from an annulus of its own, so that every key has pilots at every radius.
static void draw_pilots(keyed_stream *stream, const carrier *bins, size_t count, tile_layout *layout) {
  for (size_t pair = 0; pair < PILOT_PAIRS; pair++) {
    int inner = PILOT_INNER_RADIUS + (int)pair * (PILOT_OUTER_RADIUS - PILOT_INNER_RADIUS) / PILOT_PAIRS;
    const carrier *choices[MAX_BINS] = {bins}; // every annulus has several
    uint32_t choice_count = 0;
    for (const carrier *bin = bins; bin < bins + count; bin++)
      if (bin->u >= 2 && bin->v >= 2 && squared_radius(bin) >= inner * inner &&
          squared_radius(bin) < (inner + 1) * (inner + 1) && !is_pilot(layout, 2 * pair, bin))
        choices[choice_count++] = bin;
    carrier *pilots = layout->pilots + 2 * pair;
    pilots[0] = pilots[1] = *choices[next_word(stream) % MAX(choice_count, 1)];
    pilots[1].u = -pilots[0].u;
    draw_phase(stream, &pilots[0]);
    draw_phase(stream, &pilots[1]);
  }
}

// Each run of CODE_BITS chips carries every code bit once, in an order that is shuffled as it is built.
static void deal_chips(keyed_stream *stream, tile_layout *layout) {
  for (size_t group = 0; group < CHIPS; group++) {
    int *bits = layout->bit_of_chip + group * CODE_BITS;
    for (int i = 0; i < CODE_BITS; i++) {
      uint32_t other = next_word(stream) % ((uint32_t)i + 1);
      bits[i] = bits[other];
      bits[other] = i;
    }
    for (size_t i = 0; i < CODE_BITS; i++)
      layout->chips[bits[i]][group] = (int)(group * CODE_BITS + i);
  }
}

void format_derive(const rmk_key *key, mark_format *format) {
  *format = (mark_format){.short_code = polar_code_of(HEADER_BITS + 8 * SHORT_PAYLOAD + TAG_BITS),
                          .long_code = polar_code_of(HEADER_BITS + 8 * LONG_PAYLOAD + TAG_BITS)};
  tile_layout *layout = &format->layout;
  keyed_stream tile = {.key = key, .label = "ringmark tile 1"};
  keyed_stream circle = {.key = key, .label = "ringmark ring 1"};
  keyed_stream fingerprints = {.key = key, .label = "ringmark fingerprint 1"};
  carrier bins[MAX_BINS];
  draw_pilots(&tile, bins, list_bins(bins), layout);
  const carrier *bin = bins;
  for (size_t k = 0; k < CARRIERS; k++) {
    while (is_pilot(layout, PILOTS, bin))
      bin++;
    layout->carriers[k] = *bin++;
    draw_phase(&tile, &layout->carriers[k]);
  }
  deal_chips(&tile, layout);
  for (size_t i = 0; i < sizeof format->tag_key; i++)
    format->tag_key[i] = (uint8_t)next_word(&tile);
  for (size_t bit = 0; bit < CIRCLE_BITS; bit++)
    format->circle_signs[bit] = next_word(&circle) % 2 ? 1 : -1;
  for (size_t i = 0; i < sizeof format->fingerprint_key; i++)
    format->fingerprint_key[i] = (uint8_t)next_word(&fingerprints);
  sodium_memzero(&tile, sizeof tile);
  sodium_memzero(&circle, sizeof circle);
  sodium_memzero(&fingerprints, sizeof fingerprints);
}

// A trace takes thousands of these, which ChaCha20 makes many times as fast as a keyed_stream would.
void fingerprint_signs(const mark_format *format, const rmk_fingerprint *fingerprint,
                       uint8_t signs[FINGERPRINT_BYTES]) {
  static const uint8_t nonce[crypto_stream_chacha20_ietf_NONCEBYTES];
  uint8_t seed[crypto_stream_chacha20_ietf_KEYBYTES];
  crypto_generichash(seed, sizeof seed, fingerprint->bytes, sizeof fingerprint->bytes,
                     format->fingerprint_key, sizeof format->fingerprint_key);
  crypto_stream_chacha20_ietf(signs, FINGERPRINT_BYTES, nonce, seed);
  sodium_memzero(seed, sizeof seed);
}

static uint8_t *put_bits(uint8_t *bits, const uint8_t *bytes, size_t count) {
  for (size_t i = 0; i < count; i++)
    *bits++ = (bytes[i / 8] >> (i % 8)) & 1;
  return bits;
}

// The header, the payload and the tag of both, each byte's lowest bit first.
static void message_bits(const mark_format *format, const tile_message *message, uint8_t *bits) {
  const rmk_payload *payload = &message->payload;
  uint8_t text[1 + sizeof payload->bytes] = {(uint8_t)(message->log_cell << 1 | payload->is_text)}, tag[32];
  memcpy(text + 1, payload->bytes, payload->size);
  crypto_generichash(tag, sizeof tag, text, 1U + payload->size, format->tag_key, sizeof format->tag_key);
  bits = put_bits(bits, text, HEADER_BITS);
  bits = put_bits(bits, payload->bytes, (size_t)8 * payload->size);
  put_bits(bits, tag, TAG_BITS);
}

void message_encode(const mark_format *format, const tile_message *message, uint8_t code[CODE_BITS]) {
  uint8_t bits[CODE_BITS];
  message_bits(format, message, bits);
  polar_encode(message->payload.size == LONG_PAYLOAD ? &format->long_code : &format->short_code, bits, code);
}

static bool is_authentic(const mark_format *format, const uint8_t *bits, size_t count,
                         tile_message *message) {
  *message =
      (tile_message){.payload = {.size = (uint8_t)((count - HEADER_BITS - TAG_BITS) / 8), .is_text = bits[0]},
                     .log_cell = bits[1] + 2U * bits[2] + 4U * bits[3]};
  for (size_t i = 0; i < (size_t)8 * message->payload.size; i++)
    message->payload.bytes[i / 8] |= (uint8_t)(bits[HEADER_BITS + i] << i % 8);
  uint8_t expected[CODE_BITS];
  message_bits(format, message, expected);
  return sodium_memcmp(expected, bits, count) == 0;
}

// The correlation of a candidate's code word with the soft bits, in standard deviations.
static double agreement_of(const polar_code *code, const uint8_t *candidate, const float soft[CODE_BITS]) {
  uint8_t word[CODE_BITS];
  double sum = 0, squares = 1e-9;
  polar_encode(code, candidate, word);
  for (size_t i = 0; i < CODE_BITS; i++) {
    sum += word[i] ? -soft[i] : soft[i];
    squares += soft[i] * soft[i];
  }
  return sum / sqrt(squares);
}

rmk_status message_decode(const mark_format *format, const float soft[CODE_BITS], tag_tests *tests,
                          bool *found, tile_message *message) {
  // A clear mark needs no list, so both sizes are first tried without one.
  const struct {
    const polar_code *code;
    size_t list_size;
    double min_agreement;
  } attempts[] = {{&format->short_code, 1, MIN_SHORT_AGREEMENT},
                  {&format->long_code, 1, MIN_LONG_AGREEMENT},
                  {&format->short_code, POLAR_LIST, MIN_SHORT_AGREEMENT},
                  {&format->long_code, POLAR_LIST, MIN_LONG_AGREEMENT}};
  uint8_t candidates[POLAR_LIST][CODE_BITS];
  *found = false;
  for (size_t i = 0; i < COUNT_OF(attempts); i++) {
    const polar_code *code = attempts[i].code;
    RMK_TRY(polar_decode(code, soft, attempts[i].list_size, candidates));
    for (size_t k = 0; k < attempts[i].list_size && tests->failed < MAX_FAILED_TAGS; k++) {
      if (tests->is_frugal && agreement_of(code, candidates[k], soft) < attempts[i].min_agreement)
        continue;
      *found = is_authentic(format, candidates[k], code->message_bits, message);
      if (*found)
        return RMK_OK;
      tests->failed++;
    }
  }
  return RMK_OK;
}
