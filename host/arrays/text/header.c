#include "arrays/text/header.h"

#include <ctype.h>

#define CELL_ENDS ",;\t\n"

bool header_names_index(text_word cell) {
  return !cell.length || starts_with(cell.text, UNNAMED) ||
         word_is_among(cell, "index|idx|id|row|name|label|");
}

bool header_names_degree(text_word cell) { return word_is_among(cell, "degree|deg|power|exponent|exp|k|i|"); }

bool header_has_delimiters(const char *line) { return !ends_line(line + strcspn(line, CELL_ENDS)); }

text_word header_next_cell(const char **at, bool by_delimiters) {
  *at += strspn(*at, " ");
  if (ends_line(*at))
    return (text_word){*at, 0, NULL};
  text_word cell = word_until(*at, by_delimiters ? CELL_ENDS : " \n");
  *at = cell.end + strspn(cell.end, " ");
  if (by_delimiters && !ends_line(*at) && is_one_of(**at, CELL_ENDS))
    ++*at;
  return cell;
}

rmk_status header_split(const char *line, header *names) {
  bool by_delimiters = header_has_delimiters(line);
  names->count = 0;
  for (text_word cell = header_next_cell(&line, by_delimiters); cell.end;
       cell = header_next_cell(&line, by_delimiters)) {
    RMK_TRY(RESERVE(names->cells, names->capacity, names->count + 1));
    names->cells[names->count++] = cell;
  }
  while (names->count && !names->cells[names->count - 1].length)
    names->count--;
  return RMK_OK;
}

// A name around its last number, such as "a[" and "]" in a[12].
typedef struct {
  size_t before; // the length of what comes before the number
  size_t number; // or NOT_A_COUNT
  text_word after;
} numbered;

static numbered split_name(text_word cell) {
  size_t end = cell.length;
  while (end && !isdigit((unsigned char)cell.text[end - 1]))
    end--;
  size_t start = end;
  while (start && isdigit((unsigned char)cell.text[start - 1]))
    start--;
  return (numbered){.before = start,
                    .number = word_as_count((text_word){cell.text + start, end - start, NULL}),
                    .after = {cell.text + end, cell.length - end, NULL}};
}

// The cell's number, if it is named as the model is; otherwise NO_DEGREE. `pattern` is the model, split.
static size_t number_like(text_word cell, text_word model, numbered pattern) {
  numbered own = split_name(cell);
  bool are_powers = pattern.before > 1 && model.text[pattern.before - 1] == '^';
  if (word_is_among(cell, are_powers ? "1|const|constant|" : "const|constant|"))
    return 0;
  if (are_powers && cell.length == pattern.before - 1 && memcmp(cell.text, model.text, cell.length) == 0)
    return 1;
  bool is_alike = own.before == pattern.before && own.after.length == pattern.after.length &&
                  memcmp(cell.text, model.text, own.before) == 0 &&
                  memcmp(own.after.text, pattern.after.text, own.after.length) == 0;
  return is_alike ? own.number : NO_DEGREE;
}

bool header_find_degrees(const text_word *cells, size_t count, size_t *degrees) {
  const text_word *model = NULL; // the first name with a number in it, or failing that a plain number
  for (const text_word *cell = cells; cell < cells + count; cell++)
    if (split_name(*cell).number != NOT_A_COUNT && (!model || word_is_number(*model)))
      model = cell;
  if (!model)
    return false;
  numbered pattern = split_name(*model);
  size_t named = 0, least = SIZE_MAX, most = 0;
  for (size_t i = 0; i < count; i++) {
    degrees[i] = number_like(cells[i], *model, pattern);
    if (degrees[i] != NO_DEGREE) {
      named++;
      least = MIN(least, degrees[i]);
      most = MAX(most, degrees[i]);
    } else if (is_one_of(*cells[i].text, "+-*")) {
      return false; // the line is a polynomial
    }
  }
  if (pattern.before && model->text[pattern.before - 1] == '^')
    return most < MAX_PLAIN_LENGTH && 2 * named > count;
  // Other names must count from 0; or from 1, if no column is left that could be degree 0.
  size_t max_start = named == count ? 1 : 0;
  if (named < MIN(count, 2) || most - least + 1 != named || least > max_start)
    return false;
  for (size_t i = 0; i < count; i++)
    if (degrees[i] != NO_DEGREE)
      degrees[i] -= least;
  return true;
}
