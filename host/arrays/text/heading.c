#include "arrays/text/heading.h"

#include "files/unicode.h"
#include <ctype.h>

#define CELL_ENDS ",;\t\n"

bool header_names_index(text_word cell) {
  return !cell.length || starts_with(cell.text, UNNAMED) ||
         word_is_among(cell, "index|idx|id|row|name|label|");
}

bool header_names_degree(text_word cell) { return word_is_among(cell, "degree|deg|power|exponent|exp|k|i|"); }

static bool has_marks(const char *line) { return !ends_line(line + strcspn(line, CELL_ENDS)); }

// Moves past a cell and its separator. At the line's end the cell has no end.
static text_word next_cell(const char **at, bool by_marks) {
  *at += strspn(*at, " ");
  if (ends_line(*at))
    return (text_word){*at, 0, NULL};
  text_word cell = word_until(*at, by_marks ? CELL_ENDS : " \n");
  *at = cell.end + strspn(cell.end, " ");
  *at += by_marks && !ends_line(*at) && is_one_of(**at, CELL_ENDS);
  return cell;
}

rmk_status header_split(const char *line, header *names) {
  bool by_marks = has_marks(line);
  names->count = 0;
  for (text_word cell; (cell = next_cell(&line, by_marks)).end; names->cells[names->count++] = cell)
    RMK_TRY(RESERVE(names->cells, names->capacity, names->count + 1));
  while (names->count && !names->cells[names->count - 1].length)
    names->count--;
  return RMK_OK;
}

// A name around its last number, such as "a[" and "]" in a[12].
typedef struct {
  size_t before, number;
  text_word after;
} numbered;

static numbered split_name(text_word cell) {
  size_t end = cell.length;
  while (end && !isdigit((unsigned char)cell.text[end - 1]))
    end--;
  size_t start = end;
  while (start && isdigit((unsigned char)cell.text[start - 1]))
    start--;
  return (numbered){start,
                    word_count((text_word){cell.text + start, end - start, NULL}),
                    {cell.text + end, cell.length - end, NULL}};
}

// The cell's number, if it is named as the model is.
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
  const text_word *model = NULL;
  for (const text_word *cell = cells; cell < cells + count; cell++)
    if (split_name(*cell).number != SIZE_MAX && (!model || word_is_number(*model)))
      model = cell;
  if (!model)
    return false;
  numbered pattern = split_name(*model);
  size_t named = 0, least = SIZE_MAX, most = 0;
  for (size_t i = 0; i < count; i++) {
    degrees[i] = number_like(cells[i], *model, pattern);
    if (degrees[i] == NO_DEGREE && is_one_of(*cells[i].text, "+-*")) // a polynomial, then
      return false;
    named += degrees[i] != NO_DEGREE;
    least = MIN(least, degrees[i]);
    most = degrees[i] == NO_DEGREE ? most : MAX(most, degrees[i]);
  }
  if (pattern.before && model->text[pattern.before - 1] == '^')
    return most < MAX_PLAIN_LENGTH && 2 * named > count;
  // Other names must count from 0; or from 1, if no column is left that could be degree 0.
  if (named < MIN(count, 2) || most - least + 1 != named || least > (named == count))
    return false;
  for (size_t i = 0; i < count; i++)
    degrees[i] -= degrees[i] == NO_DEGREE ? 0 : least;
  return true;
}

static bool means_missing(text_word word) {
  return word_is_among(word, "NA|N/A|None|null|") || unicode_is_cell_error(word.text) || *word.text == '#';
}

// As pandas writes above numbered columns and their index: ",0,1,2".
static bool heads_an_index(const char *line) {
  size_t counted = 0, names = 0;
  bool by_marks = has_marks(line);
  for (text_word cell; by_marks && (cell = next_cell(&line, true)).end;) {
    if (names && word_count(cell) == counted)
      counted++;
    else if (counted || word_is_number(cell) || means_missing(cell) ||
             strcspn(cell.text, OPENERS "=") < cell.length)
      return false;
    else
      names++;
  }
  return counted > 0;
}

typedef struct {
  size_t words, numbers;
  text_word first;
} census;

static census count_words(const char *at) {
  census seen = {0};
  while (!ends_line(at += strspn(at, BLANKS ",;" OPENERS CLOSERS))) {
    text_word word = word_field(at);
    seen.first = seen.words++ ? seen.first : word;
    seen.numbers += word_is_number(word);
    at = word.end;
  }
  return seen;
}

// Whether labels, brackets or calls lead to numbers, or to nothing more.
static bool leads_to_data(const char *line) {
  const char *at = past_blanks(line), *start = at, *inside;
  for (;; at = past_blanks(at)) {
    text_word label = word_label(at);
    if (word_call(at, &inside))
      return true;
    if (!label.end && !is_one_of(*at, OPENERS))
      break;
    at = label.end ? label.end : at + 1;
    if (label.end && memchr(start, '{', (size_t)(at - start)))
      return true;
  }
  census rest = count_words(at);
  return at > start &&
         (rest.numbers == rest.words || (is_one_of(at[-1], OPENERS) && word_is_number(rest.first)) ||
          is_one_of(*start, OPENERS));
}

static bool is_heading(const text_table *table, const text_options *options, const char *line) {
  census seen = count_words(line);
  const char *above = table->heading;
  if (!seen.words ||
      (seen.numbers && above && has_marks(above) && header_names_index(next_cell(&above, true))))
    return false;
  if (heads_an_index(line) || memmem(line, word_line(line).length, UNNAMED, strlen(UNNAMED)))
    return true;
  if (leads_to_data(line) || means_missing(seen.first))
    return false;
  if (options->header == HEADER_PRESENT && !above && (seen.numbers < seen.words || is_one_of(*line, ",;")))
    return true;
  bool has_power = strcspn(line, "^") < word_line(line).length;
  if (has_power && has_marks(line) && seen.numbers == 1) // 1,x,x^2
    return true;
  const char *start = seen.first.text, *after_digits = start + strspn(start, "+-." DIGITS);
  if (after_digits > start || word_is_number(seen.first)) // of these, only MATLAB's "1*4 int32 row vector"
    return *after_digits == '*' && isdigit((unsigned char)after_digits[1]) && seen.words > 1 && !seen.numbers;
  return 2 * seen.numbers <= seen.words && !(seen.numbers && is_one_of(*line, ",;"));
}

static bool could_be_data(const char *line) {
  text_word whole = word_line(past_blanks(line));
  return count_words(line).numbers || whole.length == 1 || strcspn(whole.text, "^*+") < whole.length;
}

void heading_drop(text_table *table, const text_options *options, const char *line) {
  if (options->header == HEADER_UNSAID && could_be_data(line))
    text_table_note(
        table, line,
        "is taken for a title and left out; --header confirms that, and --no-header reads it as data");
}

bool heading_take(text_table *table, const text_options *options, const char *line, bool is_above_terms) {
  text_word whole = word_line(past_blanks(line));
  census seen = count_words(line);
  bool could_be_terms = strcspn(line, "^*+-=:" OPENERS) < (size_t)(whole.end - line) ||
                        (seen.words == 1 && seen.first.length == 1) ||
                        (seen.words == 1 && strspn(seen.first.text, DIGITS "ABCDEF") == seen.first.length);
  if (options->header == HEADER_ABSENT || (is_above_terms && could_be_terms) ||
      !is_heading(table, options, line))
    return false;
  if (is_above_terms || table->heading)
    heading_drop(table, options, is_above_terms ? line : table->heading);
  table->heading = is_above_terms ? NULL : line;
  return true;
}
