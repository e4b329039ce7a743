#include "arrays/text/words.h"

#include "arrays/text/numeral.h"
#include <ctype.h>

#define MAX_COUNT_DIGITS 9

text_word word_until(const char *at, const char *ends) {
  size_t inside = *at == '"' ? strcspn(at + 1, "\"\n") : *at == '\'' ? strcspn(at + 1, "'\n") : 0;
  bool is_quoted = (*at == '"' || *at == '\'') && at[1 + inside] == *at;
  text_word word = {at + is_quoted, is_quoted ? inside : strcspn(at, ends), NULL};
  word.end = word.text + word.length + is_quoted;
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
  size_t digits = *at ? strspn(at + 1, DIGITS) : 0, inside = digits ? digits
                                                             : *at  ? word_name(at + 1).length
                                                                    : 0;
  if (*at == ' ' && digits)
    return at + 1 + digits;
  return inside && is_one_of(*at, "[(") && at[1 + inside] == (*at == '[' ? ']' : ')') ? at + inside + 2 : at;
}

text_word word_label(const char *at) {
  text_word name = *at == '"' || *at == '\'' ? word_until(at, "") : word_name(at);
  size_t digits = strspn(at + (*at == '%' || *at == '['), DIGITS);
  if (*at == '[')
    return (text_word){at, 0, digits && starts_with(at + 1 + digits, ",]") ? at + digits + 3 : NULL};
  if (digits)
    name = (text_word){at, digits + (*at == '%'), at + digits + (*at == '%')};
  const char *sign = name.end ? past_blanks(digits ? name.end : past_subscript(name.end)) : "";
  bool is_label = isdigit((unsigned char)*at) ? starts_with(sign, ": ") : *sign == '=' || *sign == ':';
  name.end = is_label ? sign + 1 : NULL;
  return name;
}

bool word_is_number(text_word word) { return numeral_parse(word.text, word.length).kind != NUMERAL_NONE; }

size_t word_count(text_word word) {
  bool is_count = word.length && word.length <= MAX_COUNT_DIGITS && strspn(word.text, DIGITS) >= word.length;
  return is_count ? numeral_parse(word.text, word.length).magnitude : SIZE_MAX;
}

bool word_is_among(text_word word, const char *list) {
  for (size_t length; *list; list += length + 1)
    if ((length = strcspn(list, "|")) == word.length && strncasecmp(list, word.text, length) == 0)
      return true;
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
  name = dot ? (text_word){dot + 1, (size_t)(name.end - dot - 1), name.end} : name;
  for (size_t kind = CALL_PLAIN; kind < COUNT_OF(names); kind++)
    if (word_is_among(name, names[kind]))
      return (call_kind)kind;
  return starts_with(at, "np.") ? CALL_PLAIN : CALL_NONE;
}

size_t word_block(const char *at, const char **end) {
  size_t start = starts_with(at, "Columns ")  ? 8
                 : starts_with(at, "Column ") ? 7
                 : starts_with(at, "[,")      ? 2
                                              : *at == '[';
  text_word digits = {at + start, strspn(at + start, DIGITS), NULL};
  const char *after = digits.text + digits.length;
  size_t column = start ? word_count(digits) : SIZE_MAX;
  if (column == SIZE_MAX)
    return 0;
  if (start == 1) {
    *end = after + 1;
    return starts_with(after, "] ") && word_is_number(word_field(past_blanks(*end))) ? column : 0;
  }
  *end = word_line(at).end;
  return ends_line(after) || *after == ']' || *after == ':' || starts_with(after, " through ") ||
                 starts_with(after, " and ")
             ? column
             : 0;
}
