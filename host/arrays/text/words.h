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

// What is in quotes, less blanks, or else all up to one of `ends`.
text_word word_until(const char *at, const char *ends);
static inline text_word word_field(const char *at) { return word_until(at, FIELD_ENDS); }
static inline text_word word_line(const char *at) {
  return (text_word){at, strcspn(at, "\n"), at + strcspn(at, "\n")};
}
text_word word_name(const char *at);
// A name for what follows: `a =`, `"coeffs":`, `%1 =`, `Out[1]=`, `f(x) =`, `Element 0:` or R's `[1,]`.
text_word word_label(const char *at);

bool word_is_number(text_word word);
// Of plain digits; SIZE_MAX for any other word, or for one that no degree could be.
size_t word_count(text_word word);
// Whatever its case. `list` has a | after each word.
bool word_is_among(text_word word, const char *list);

// A function that only says what type its first argument has. Its end is past the parenthesis.
typedef enum { CALL_NONE, CALL_PLAIN, CALL_DESCENDING, CALL_MODULAR, CALL_LIST } call_kind;
call_kind word_call(const char *at, const char **end);

// Where wide rows are printed in blocks, the column from 1 that a block starts at, or 0: R's `[13]` and
// `[,13] [,14]`, or MATLAB's `Columns 13 through 16`.
size_t word_block(const char *at, const char **end);

#endif
