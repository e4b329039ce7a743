#include "arrays/text/words.h"

#include "arrays/text/numeral.h"
#include <ctype.h>

#define MAX_COUNT_DIGITS 9 // so that a count fits a degree's 31 bits

// What lies between a pair of quotes on one line.
static text_word quoted_at(const char *at) {
  if (!is_quote(*at))
    return (text_word){0};
  size_t length = strcspn(at + 1, *at == '"' ? "\"\n" : "'\n");
  const char *closer = at + 1 + length;
  return (text_word){at + 1, length, *closer == *at ? closer + 1 : NULL};
}

text_word word_until(const char *at, const char *ends) {
  text_word word = quoted_at(at);
  if (!word.end) {
    size_t length = strcspn(at, ends);
    word = (text_word){at, length, at + length};
  }
  for (; word.length && *word.text == ' '; word.length--)
    word.text++;
  while (word.length && word.text[word.length - 1] == ' ')
    word.length--;
  return word;
}

text_word word_name(const char *at) {
  size_t length = 0;
  while (isalpha((unsigned char)at[length]) || at[length] == '_' ||
         (length && (isdigit((unsigned char)at[length]) || at[length] == '.')))
    length++;
  return (text_word){at, length, length ? at + length : NULL};
}

// Past a number or a variable in brackets, or a number after a space, if one is here.
static const char *past_subscript(const char *at) {
  if (!is_one_of(*at, " [("))
    return at;
  size_t digits = strspn(at + 1, DIGITS);
  if (*at == ' ')
    return digits ? at + 1 + digits : at;
  size_t inside = digits ? digits : word_name(at + 1).length;
  char closer = *at == '[' ? ']' : ')';
  return inside && at[1 + inside] == closer ? at + inside + 2 : at;
}

// R's `[1,]`, as a label with no name.
static text_word row_label_at(const char *at) {
  const char *after = at + 1 + strspn(at + 1, DIGITS);
  bool is_label = after > at + 1 && starts_with(after, ",]");
  return (text_word){at, 0, is_label ? after + strlen(",]") : NULL};
}

text_word word_label(const char *at) {
  if (*at == '[')
    return row_label_at(at);
  const char *number = *at == '%' ? at + 1 : at;
  size_t digits = strspn(number, DIGITS);
  text_word name;
  const char *sign;
  if (digits) {
    name = (text_word){at, (size_t)(number - at) + digits, NULL};
    sign = past_blanks(number + digits);
  } else {
    name = is_quote(*at) ? word_until(at, "") : word_name(at);
    if (!name.end)
      return name;
    sign = past_blanks(past_subscript(name.end));
  }
  bool is_label = isdigit((unsigned char)*at) ? starts_with(sign, ": ") : is_one_of(*sign, "=:");
  name.end = is_label ? sign + 1 : NULL;
  return name;
}

bool word_is_number(text_word word) { return numeral_parse(word.text, word.length).kind != NUMERAL_NONE; }

size_t word_as_count(text_word word) {
  bool is_count = word.length && word.length <= MAX_COUNT_DIGITS && strspn(word.text, DIGITS) >= word.length;
  return is_count ? numeral_parse(word.text, word.length).magnitude : NOT_A_COUNT;
}

bool word_is_among(text_word word, const char *list) {
  while (*list) {
    size_t length = strcspn(list, "|");
    if (length == word.length && strncasecmp(list, word.text, length) == 0)
      return true;
    list += length + 1;
  }
  return false;
}

call_kind word_call(const char *at, const char **end) {
  static const char *const names[] = {
      [CALL_PLAIN] =
          ("array|matrix|mat|tensor|vector|vec|vecsmall|polrev|polynomial|fmpz_poly|mpz|integer|double|"
           "int8|int16|int32|int64|uint8|uint16|uint32|uint64|float32|float64|"),
      [CALL_DESCENDING] = "poly1d|pol|poly|",
      [CALL_MODULAR] = "mod|nmod_poly|",
      [CALL_LIST] = "c|"};
  text_word name = word_name(at);
  if (!name.end || *name.end != '(')
    return CALL_NONE;
  *end = name.end + 1;
  const char *dot = memrchr(at, '.', name.length);
  if (dot) // drop the module's name
    name = (text_word){dot + 1, (size_t)(name.end - dot - 1), name.end};
  for (size_t kind = CALL_PLAIN; kind < COUNT_OF(names); kind++)
    if (word_is_among(name, names[kind]))
      return (call_kind)kind;
  return starts_with(at, "np.") ? CALL_PLAIN : CALL_NONE;
}

// The number that follows `prefix`, if both are here.
static text_word count_after(const char *at, const char *prefix) {
  if (!starts_with(at, prefix))
    return (text_word){0};
  text_word digits = {.text = at + strlen(prefix)};
  digits.length = strspn(digits.text, DIGITS);
  if (word_as_count(digits) != NOT_A_COUNT)
    digits.end = digits.text + digits.length;
  return digits;
}

size_t word_block_caption(const char *at, const char **end) {
  text_word column = count_after(at, "[");
  if (column.end) { // R's `[13]`, which the numbers follow on the same line
    *end = column.end + 1;
    bool is_caption = starts_with(column.end, "] ") && word_is_number(word_field(past_blanks(*end)));
    return is_caption ? word_as_count(column) : 0;
  }
  static const char *const prefixes[] = {"Columns ", "Column ", "[,"};
  for (size_t i = 0; !column.end && i < COUNT_OF(prefixes); i++)
    column = count_after(at, prefixes[i]);
  if (!column.end)
    return 0;
  *end = word_line(at).end;
  bool is_caption = ends_line(column.end) || is_one_of(*column.end, "]:") ||
                    starts_with(column.end, " through ") || starts_with(column.end, " and ");
  return is_caption ? word_as_count(column) : 0;
}
