#include "cli/seal/step_words.h"

#include "arrays/npy.h"
#include <limits.h>
#include <stdlib.h>
#include <unistd.h>

typedef enum { TAKES_NOTHING, TAKES_OPERAND, TAKES_NUMBER, TAKES_MATRIX } argument_kind;

static const struct {
  const char *name;
  rmk_seal_operation operation;
  argument_kind argument;
} known_steps[] = {
    {"add", RMK_SEAL_ADD, TAKES_OPERAND},
    {"sub", RMK_SEAL_SUB, TAKES_OPERAND},
    {"mul", RMK_SEAL_MUL, TAKES_OPERAND},
    {"negate", RMK_SEAL_NEGATE, TAKES_NOTHING},
    {"square", RMK_SEAL_SQUARE, TAKES_NOTHING},
    {"relin", RMK_SEAL_RELINEARIZE, TAKES_NOTHING},
    {"rescale", RMK_SEAL_RESCALE, TAKES_NOTHING},
    {"drop", RMK_SEAL_DROP, TAKES_NOTHING},
    {"rotate", RMK_SEAL_ROTATE, TAKES_NUMBER},
    {"conjugate", RMK_SEAL_CONJUGATE, TAKES_NOTHING},
    {"sum-slots", RMK_SEAL_SUM_SLOTS, TAKES_NUMBER},
    {"sum", RMK_SEAL_SUM, TAKES_NOTHING},
    {"matmul", RMK_SEAL_MATMUL, TAKES_MATRIX},
};

static bool is_whole_number(const char *text, long long *value) {
  char *end;
  errno = 0;
  *value = strtoll(text, &end, 10);
  return end != text && !*end && !errno;
}

static rmk_status read_matrix(const input_file *file, rmk_array *matrix) {
  npy_header header;
  RMK_TRY(npy_read_header(file, &header));
  *matrix = header.array;
  matrix->data = allocate(MAX(rmk_array_size(matrix), 1), 1);
  return matrix->data ? npy_read(file, &header, 0, rmk_array_size(matrix), matrix->data) : RMK_ERROR_MEMORY;
}

static rmk_status take_argument(const char *word, argument_kind kind, const char *text, rmk_seal_step *step,
                                rmk_array *matrix) {
  long long number;
  input_file file;
  if (kind == TAKES_OPERAND) {
    step->operand_path = text;
    return RMK_OK;
  }
  if (kind == TAKES_NUMBER) {
    if (!is_whole_number(text, &number) || number < -INT_MAX || number > INT_MAX)
      return FAIL(RMK_ERROR_ARGUMENT, "the step %s needs a whole number after its colon, of at most N/2",
                  word);
    step->number = (int)number;
    return RMK_OK;
  }
  step->matrix = matrix;
  RMK_TRY(input_open(text, &file));
  rmk_status status = read_matrix(&file, matrix);
  input_close(&file);
  return status;
}

static rmk_status parse_word(const char *word, rmk_seal_step *step, rmk_array *matrix) {
  static const char *const examples[] = {
      [TAKES_OPERAND] = "FILE", [TAKES_NUMBER] = "4", [TAKES_MATRIX] = "FILE.npy"};
  size_t length = strcspn(word, ":");
  const char *text = word[length] ? word + length + 1 : NULL;
  for (size_t i = 0; i < COUNT_OF(known_steps); i++) {
    const char *name = known_steps[i].name;
    argument_kind kind = known_steps[i].argument;
    if (strlen(name) != length || strncmp(name, word, length) != 0)
      continue;
    *step = (rmk_seal_step){.struct_size = sizeof *step, .operation = known_steps[i].operation};
    if (kind == TAKES_NOTHING)
      return text ? FAIL(RMK_ERROR_ARGUMENT, "the step %s takes nothing after it, but is written %s", name,
                         word)
                  : RMK_OK;
    if (!text || !*text)
      return FAIL(RMK_ERROR_ARGUMENT, "the step %s needs something after a colon, as in %s:%s", name, name,
                  examples[kind]);
    return take_argument(word, kind, text, step, matrix);
  }
  return FAIL(RMK_ERROR_ARGUMENT, "there is no step '%s'. 'ringmark eval --help' lists them", word);
}

rmk_status step_words_parse(char **words, size_t count, double scale, step_words *parsed) {
  bool is_scale_idle = scale != 0;
  RMK_TRY(ALLOCATE(parsed->steps, count));
  RMK_TRY(ALLOCATE(parsed->matrices, count));
  parsed->count = count;
  for (size_t i = 0; i < count; i++) {
    rmk_seal_step *step = &parsed->steps[i];
    RMK_TRY(parse_word(words[i], step, &parsed->matrices[i]));
    if (step->operation == RMK_SEAL_MUL || step->operation == RMK_SEAL_MATMUL) {
      step->scale = scale;
      is_scale_idle = false;
    }
  }
  return is_scale_idle ? FAIL(RMK_ERROR_ARGUMENT, "--scale is for mul and matmul, but there is no such step")
                       : RMK_OK;
}

// A file of that name comes first.
static rmk_status bind_number(rmk_seal_step *step, rmk_seal_context *context) {
  const char *text = step->operand_path;
  char *end;
  long long whole;
  double real = strtod(text, &end);
  if (*end || access(text, F_OK) == 0)
    return RMK_OK;
  rmk_array value = {RMK_FLOAT64, RMK_HOST, &real, 1, {1}};
  if (is_whole_number(text, &whole))
    value = (rmk_array){RMK_INT64, RMK_HOST, &whole, 1, {1}};
  step->operand_path = NULL;
  return rmk_seal_values(context, &value, /*fills_slots=*/true, &step->operand);
}

rmk_status step_words_bind(step_words *parsed, rmk_seal_context *context) {
  for (size_t i = 0; i < parsed->count; i++)
    if (parsed->steps[i].operand_path)
      RMK_TRY(bind_number(&parsed->steps[i], context));
  return RMK_OK;
}

void step_words_free(step_words *parsed) {
  for (size_t i = 0; i < parsed->count; i++) {
    rmk_seal_batch_destroy(parsed->steps[i].operand);
    free(parsed->matrices[i].data);
  }
  free(parsed->steps);
  free(parsed->matrices);
}
