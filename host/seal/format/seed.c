// SEAL's stream is blocks of 4096 bytes, each the BLAKE2Xb of its number under the seed as a key. BLAKE2Xb is
// BLAKE2b twice, with the length of the output in the upper half of the node's offset: once for a root, and
// once on that root for each piece of the output.
#include "seal/format/seed.h"

#include <blake2.h>
#include <string.h>

#define GENERATOR_BLAKE2XB 1
#define BLOCK_SIZE 4096
#define BLOCK_WORDS (BLOCK_SIZE / WORD_SIZE)
#define PIECE_SIZE BLAKE2B_OUTBYTES
#define LENGTH_IN_OFFSET ((uint64_t)BLOCK_SIZE << 32)

typedef struct {
  uint8_t seed[BLAKE2B_KEYBYTES];
  uint64_t blocks_made, block[BLOCK_WORDS];
  size_t words_left; // at the block's end
} word_stream;

static void hash(const blake2b_param *settings, const uint8_t *message, size_t size, uint8_t *digest) {
  blake2b_state state;
  blake2b_init_param(&state, settings);
  blake2b_update(&state, message, size);
  blake2b_final(&state, digest, PIECE_SIZE);
}

static void make_block(word_stream *stream) {
  uint8_t keyed[BLAKE2B_BLOCKBYTES + WORD_SIZE] = {0},
                                     root[PIECE_SIZE]; // a key is a block before the message
  memcpy(keyed, stream->seed, sizeof stream->seed);
  memcpy(keyed + BLAKE2B_BLOCKBYTES, &stream->blocks_made, WORD_SIZE);
  hash(&(blake2b_param){.digest_length = PIECE_SIZE,
                        .key_length = sizeof stream->seed,
                        .fanout = 1,
                        .depth = 1,
                        .node_offset = LENGTH_IN_OFFSET},
       keyed, sizeof keyed, root);
  for (size_t piece = 0; piece < BLOCK_SIZE / PIECE_SIZE; piece++)
    hash(&(blake2b_param){.digest_length = PIECE_SIZE,
                          .leaf_length = PIECE_SIZE,
                          .node_offset = LENGTH_IN_OFFSET | piece,
                          .inner_length = PIECE_SIZE},
         root, sizeof root, (uint8_t *)stream->block + piece * PIECE_SIZE);
  stream->blocks_made++;
  stream->words_left = BLOCK_WORDS;
}

static uint64_t next_word(word_stream *stream) {
  if (!stream->words_left)
    make_block(stream);
  return stream->block[BLOCK_WORDS - stream->words_left--];
}

rmk_status seed_expand(cursor *from, const seal_parameters *parameters, size_t level, uint64_t *words) {
  word_stream stream = {.blocks_made = 0};
  cursor body;
  uint8_t generator;
  RMK_TRY(take_object(from, &body));
  RMK_TRY(take_bytes(&body, sizeof generator, &generator));
  RMK_TRY(take_bytes(&body, sizeof stream.seed, stream.seed));
  RMK_TRY(expect_end(body));
  if (generator != GENERATOR_BLAKE2XB)
    return FAIL(RMK_ERROR_UNSUPPORTED,
                "its seed is not for SEAL's default generator, BLAKE2Xb: load it in SEAL, and save it again");
  for (size_t i = 0; i < words_at_level(parameters, level); i++)
    words[i] = next_word(&stream);
  for (size_t row = 0; row < level; row++) {
    uint64_t q = parameters->primes[row], first_biased = UINT64_MAX - UINT64_MAX % q - 1;
    for (size_t i = 0; i < parameters->length; i++, words++) {
      while (*words >= first_biased)
        *words = next_word(&stream);
      *words %= q;
    }
  }
  return RMK_OK;
}
