#include "arrays/text/heading.h"

#include "files/unicode.h"
#include <ctype.h>

#define CELL_ENDS ",;\t\n"

bool header_names_index(text_word cell) {
  return !cell.length || starts_with(cell.text, UNNAMED) ||
         word_is_among(cell, "index|idx|id|row|name|label|");
}

bool header_names_degree(text_word cell) { return word_is_among(cell, "degree|deg|power|exponent|exp|k|i|"); }

static bool has_delimiters(const char *line) { return !ends_line(line + strcspn(line, CELL_ENDS)); }

// Moves past a cell and its separator. At the line's end the cell has no end.
static text_word next_cell(const char **at, bool by_delimiters) {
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
  bool by_delimiters = has_delimiters(line);
  names->count = 0;
  for (text_word cell = next_cell(&line, by_delimiters); cell.end; cell = next_cell(&line, by_delimiters)) {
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

static bool means_missing(text_word word) {
  return word_is_among(word, "NA|N/A|None|null|") || unicode_is_cell_error(word.text) || *word.text == '#';
}

// As pandas writes above numbered columns and their index: ",0,1,2".
static bool heads_an_index(const char *line) {
  bool by_delimiters = has_delimiters(line);
  if (!by_delimiters)
    return false;
  size_t counted = 0, names = 0;
  for (text_word cell = next_cell(&line, by_delimiters); cell.end; cell = next_cell(&line, by_delimiters)) {
    if (names && word_as_count(cell) == counted)
      counted++;
    else if (counted || word_is_number(cell) || means_missing(cell) || word_has_any(cell, OPENERS "="))
      return false;
    else
      names++;
  }
  return counted > 0;
}

typedef struct {
  size_t words, numbers; // the numbers are among the words
  text_word first;
} word_tally;

static word_tally count_words(const char *at) {
  word_tally seen = {0};
  for (;;) {
    at += strspn(at, BLANKS ",;" OPENERS CLOSERS);
    if (ends_line(at))
      return seen;
    text_word word = word_field(at);
    if (!seen.words)
      seen.first = word;
    seen.words++;
    if (word_is_number(word))
      seen.numbers++;
    at = word.end;
  }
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
  word_tally rest = count_words(at);
  return at > start &&
         (rest.numbers == rest.words || (is_one_of(at[-1], OPENERS) && word_is_number(rest.first)) ||
          is_one_of(*start, OPENERS));
}

// Whether a line of cells starts with the name of an index, so that the rows below it start with labels.
static bool names_an_index(const char *line) {
  bool by_delimiters = has_delimiters(line);
  return by_delimiters && header_names_index(next_cell(&line, by_delimiters));
}

static bool is_heading(const text_table *table, const text_options *options, const char *line) {
  word_tally seen = count_words(line);
  const char *above = table->heading;
  if (!seen.words || (seen.numbers && above && names_an_index(above)))
    return false;
  if (heads_an_index(line) || memmem(line, word_line(line).length, UNNAMED, strlen(UNNAMED)))
    return true;
  if (leads_to_data(line) || means_missing(seen.first))
    return false;
  if (options->header == HEADER_PRESENT && !above && (seen.numbers < seen.words || is_one_of(*line, ",;")))
    return true;
  bool has_power = word_has_any(word_line(line), "^");
  if (has_power && has_delimiters(line) && seen.numbers == 1) // 1,x,x^2
    return true;
  const char *start = seen.first.text, *after_digits = start + strspn(start, "+-." DIGITS);
  // A line that starts with a number is data, unless it is MATLAB's "1*4 int32 row vector".
  if (after_digits > start || word_is_number(seen.first))
    return *after_digits == '*' && isdigit((unsigned char)after_digits[1]) && seen.words > 1 && !seen.numbers;
  bool is_mostly_numbers = 2 * seen.numbers > seen.words;
  bool is_row_with_empty_cell = seen.numbers && is_one_of(*line, ",;");
  return !is_mostly_numbers && !is_row_with_empty_cell;
}

static bool could_be_data(const char *line) {
  text_word whole = word_line(past_blanks(line));
  return count_words(line).numbers || whole.length == 1 || word_has_any(whole, "^*+");
}

// Whether it has an operator, a label or a bracket, or is a lone variable or a constant, perhaps in hex.
static bool could_be_terms(const char *line) {
  if (word_has_any(word_line(line), "^*+-=:" OPENERS))
    return true;
  word_tally seen = count_words(line);
  return seen.words == 1 &&
         (seen.first.length == 1 || strspn(seen.first.text, DIGITS "ABCDEF") == seen.first.length);
}

void heading_drop(text_table *table, const text_options *options, const char *line) {
  if (options->header == HEADER_UNSAID && could_be_data(line))
    text_table_note(
        table, line,
        "is taken for a title and left out; --header confirms that, and --no-header reads it as data");
}

bool heading_take(text_table *table, const text_options *options, const char *line, bool is_above_terms) {
  if (options->header == HEADER_ABSENT || (is_above_terms && could_be_terms(line)) ||
      !is_heading(table, options, line))
    return false;
  if (is_above_terms) { // they have no columns for it to name
    heading_drop(table, options, line);
    table->heading = NULL;
    return true;
  }
  if (table->heading)
    heading_drop(table, options, table->heading);
  table->heading = line;
  return true;
}
