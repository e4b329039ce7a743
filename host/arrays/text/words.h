// The words of tidied text. Nothing here moves on or fails: each function says what lies at a place.
#ifndef ARRAYS_TEXT_WORDS_H
#define ARRAYS_TEXT_WORDS_H

#include "arrays/text/table.h"
#include <string.h>

#define OPENERS "[({"
#define CLOSERS "])}"
#define FIELD_ENDS BLANKS "\n,;" OPENERS CLOSERS
#define MAX_QUOTED 60 // characters of the text, in a message

typedef struct {
  const char *text;
  size_t length;
  const char *end; // past any closing quote; NULL if there is no such word here
} text_word;

// For "%.*s".
#define QUOTED(word) (int)MIN((word).length, MAX_QUOTED), (word).text

static inline bool starts_with(const char *at, const char *start) {
  return *at == *start && strncmp(at, start, strlen(start)) == 0;
}
// Unlike strchr(), this is false for the zero that ends the text.
static inline bool is_one_of(char letter, const char *set) { return letter && strchr(set, letter); }
static inline const char *past_blanks(const char *at) { return at + strspn(at, BLANKS); }
static inline bool ends_line(const char *at) { return !*at || *at == '\n'; }

static inline bool is_quote(char letter) { return letter == '"' || letter == '\''; }

// What is in quotes, or else all up to one of `ends`; in either case without the spaces around it.
text_word word_until(const char *at, const char *ends);
static inline text_word word_field(const char *at) { return word_until(at, FIELD_ENDS); }
static inline text_word word_line(const char *at) {
  return (text_word){at, strcspn(at, "\n"), at + strcspn(at, "\n")};
}
// An identifier, which may have dots in it, as np.array has.
text_word word_name(const char *at);
// A name for what follows: `a =`, `"coeffs":`, `%1 =`, `Out[1]=`, `f(x) =`, `Element 0:` or R's `[1,]`.
text_word word_label(const char *at);

bool word_is_number(text_word word);
// Whether the word has any of the letters.
static inline bool word_has_any(text_word word, const char *letters) {
  return strcspn(word.text, letters) < word.length;
}

#define NOT_A_COUNT SIZE_MAX
// The value of a word of plain digits; NOT_A_COUNT for any other, or for one too long to be a degree.
size_t word_as_count(text_word word);
// Whether the word is in the list, whatever its case. `list` has a | after each word.
bool word_is_among(text_word word, const char *list);

// The functions that only say what type their argument has.
typedef enum {
  CALL_NONE,
  CALL_PLAIN,      // array([1, 2])
  CALL_DESCENDING, // poly1d([2, 1]), with the highest degree first
  CALL_MODULAR,    // nmod_poly([1, 2], 17), whose second argument is a modulus
  CALL_LIST,       // R's c(1, 2), whose parentheses are the list's brackets
} call_kind;
// For a call, it sets `end` past the opening parenthesis.
call_kind word_call(const char *at, const char **end);

// Wide rows are printed in blocks of columns, each after a caption: R's `[13]` or `[,13] [,14]`, or MATLAB's
// `Columns 13 through 16`. Gives a caption's first column, from 1, and sets `end` past it; or gives 0.
size_t word_block_caption(const char *at, const char **end);

static inline text_field field_of(const text_table *table, text_word word, size_t row, size_t degree) {
  return (text_field){.start = (uint32_t)(word.text - table->text),
                      .length = (uint32_t)word.length,
                      .row = (uint32_t)row,
                      .degree = degree & DEGREE_MASK};
}

static inline text_word word_of(const text_table *table, const text_field *field) {
  const char *text = table->text + field->start;
  return (text_word){text, field->length, text + field->length};
}

#endif
