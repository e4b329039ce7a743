#include "arrays/text/heading.h"

#include "arrays/text/header.h"
#include "files/unicode.h"
#include <ctype.h>

static bool means_missing(text_word word) {
  return word_is_among(word, "NA|N/A|None|null|") || unicode_is_cell_error(word.text) || *word.text == '#';
}

// As pandas writes above numbered columns and their index: ",0,1,2".
static bool heads_an_index(const char *line) {
  bool by_delimiters = header_has_delimiters(line);
  if (!by_delimiters)
    return false;
  size_t counted = 0, names = 0;
  for (text_word cell = header_next_cell(&line, by_delimiters); cell.end;
       cell = header_next_cell(&line, by_delimiters)) {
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
  bool by_delimiters = header_has_delimiters(line);
  return by_delimiters && header_names_index(header_next_cell(&line, by_delimiters));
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
  if (has_power && header_has_delimiters(line) && seen.numbers == 1) // 1,x,x^2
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
