#include "arrays/text/tidy.h"

#include "arrays/text/words.h"
#include "files/unicode.h"
#include <ctype.h>

#define NO_BREAK_SPACE "\xc2\xa0"
#define MIN_CELL_HASHES 3

// None is longer than what it replaces.
static const struct {
  const char *from, *to;
} spellings[] = {{"\u200b", ""},  {"\u2212", "-"}, {"\u2013", "-"},    {"\u00b7", "*"}, {"\u22c5", "*"},
                 {"\u00d7", "*"}, {"**", "^"},     {"\\\n", ""},       {"\\,", " "},    {"]~", "]"},
                 {":=", "="},     {"<-", "="},     {"//InputForm", ""}};
static const char *const superscripts[] = {"\u2070", "\u00b9", "\u00b2", "\u00b3", "\u2074",
                                           "\u2075", "\u2076", "\u2077", "\u2078", "\u2079"};

static int superscript_at(const char *at) {
  for (int digit = 0; digit < 10; digit++)
    if (starts_with(at, superscripts[digit]))
      return digit;
  return -1;
}

typedef struct {
  const char *text, *at;
  char *to;
  const char *hashes;
} cursor;

static char last_written(const cursor *in) { return (char)(in->to > in->text ? in->to[-1] : '\n'); }

// A spreadsheet shows a number that is too wide for its cell as hashes.
static bool is_cell_of_hashes(cursor *in) {
  size_t hashes = strspn(in->at, "#"), rest = strspn(in->at, "#,;.-+\"" DIGITS BLANKS);
  if (hashes < MIN_CELL_HASHES || (in->at[rest] && in->at[rest] != '\n'))
    return false;
  const char *before = in->to;
  while (before > in->text && strchr(BLANKS, before[-1]))
    before--;
  if ((before > in->text && before[-1] != '\n') || strcspn(in->at, DIGITS ",;") < rest)
    return true;
  in->hashes = in->hashes ? in->hashes : in->to;
  return false;
}

// 50%, 1//2 and PARI's "%1 =" are no comments.
static bool starts_comment(cursor *in) {
  const char *at = in->at;
  bool follows_digit = isdigit((unsigned char)last_written(in));
  if (*at == '%')
    return !follows_digit &&
           !(isdigit((unsigned char)at[1]) && starts_with(at + 1 + strspn(at + 1, DIGITS), " = "));
  if (*at == '#')
    return last_written(in) != '#' && last_written(in) != '"' && !unicode_is_cell_error(at) &&
           !is_cell_of_hashes(in);
  return starts_with(at, "//") && !(follows_digit && isdigit((unsigned char)at[2]));
}

static bool respell(cursor *in) {
  for (size_t i = 0; i < COUNT_OF(spellings); i++)
    if (starts_with(in->at, spellings[i].from)) {
      in->at += strlen(spellings[i].from);
      in->to = mempcpy(in->to, spellings[i].to, strlen(spellings[i].to));
      return true;
    }
  int digit = superscript_at(in->at);
  for (bool is_first = true; digit >= 0; is_first = false) {
    in->at += strlen(superscripts[digit]);
    if (is_first)
      *in->to++ = '^';
    *in->to++ = (char)('0' + digit);
    if ((digit = superscript_at(in->at)) < 0)
      return true;
  }
  return false;
}

static void step(cursor *in) {
  const char *at = in->at;
  bool follows_digit = isdigit((unsigned char)last_written(in));
  if (respell(in))
    return;
  if (starts_comment(in)) {
    in->at += strcspn(at, "\n");
  } else if (starts_with(at, "\x1b[") && at[2 + strspn(at + 2, DIGITS ";")] == 'm') { // a terminal's colour
    in->at += 3 + strspn(at + 2, DIGITS ";");
  } else if (*at == 'L' && follows_digit && strchr(",)]", at[1])) { // an integer of R's or Python 2's
    in->at++;
  } else if (starts_with(at, NO_BREAK_SPACE) && !(follows_digit && strspn(at + 2, DIGITS) == 3)) {
    in->at += 2;
    *in->to++ = ' ';
  } else {
    *in->to++ = *in->at++;
  }
}

const char *text_tidy(char *text) {
  cursor in = {text, text, text, NULL};
  while (*in.at) {
    size_t plain = strspn(in.at, DIGITS " \t\n,-"); // nearly all of a file
    in.to = (char *)memmove(in.to, in.at, plain) + plain;
    in.at += plain;
    if (*in.at)
      step(&in);
  }
  *in.to = '\0';
  return in.hashes;
}
