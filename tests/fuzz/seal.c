// An input is a byte that counts the bytes of some parameters, those, and then a file for every reader.
#include "fuzz.h"
#include "seal/format/context_file.h"
#include "seal/format/text_file.h"

static rmk_status check_key(void *context, size_t exponent, const uint64_t *words) {
  const seal_parameters *parameters = context;
  size_t count = 2 * parameters->top_level * words_at_level(parameters, parameters->prime_count);
  require(exponent < 2 * parameters->length &&
          words[count - 1] < parameters->primes[parameters->prime_count - 1]);
  return RMK_OK;
}

// What has been read, and can be written, must be read again as the same.
static void check_round_trip(const text_file *file, const seal_parameters *parameters) {
  bytes written = {0};
  text_file again = {.count = 0};
  if (!is_plain(&file->texts->text.state) && text_file_write(file, parameters, &written) == RMK_OK &&
      text_file_read((cursor){written.data, written.size}, parameters, &again) == RMK_OK) {
    const host_text *first = &file->texts->text;
    size_t size = first->state.size * words_at_level(parameters, first->state.level) * WORD_SIZE;
    require(again.count == file->count && memcmp(again.texts->text.words, first->words, size) == 0);
  }
  text_file_free(&again);
  bytes_free(&written);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  cursor rest = {data, size}, first;
  seal_parameters parameters;
  uint8_t count;
  if (take_bytes(&rest, 1, &count) != RMK_OK || take_part(&rest, count, &first) != RMK_OK)
    return 0;
  if (context_file_parameters(rest, &parameters) == RMK_OK)
    context_file_own_keys(rest, &parameters, (key_taker){check_key, &parameters});
  if (context_file_parameters(first, &parameters) != RMK_OK)
    return 0;
  context_file_keys(rest, &parameters, (key_taker){check_key, &parameters});
  text_file file = {.count = 0};
  if (text_file_read(rest, &parameters, &file) == RMK_OK)
    check_round_trip(&file, &parameters);
  text_file_free(&file);
  return 0;
}
