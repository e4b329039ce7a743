#include "arrays/text/tidy.h"

#include "arrays/text/words.h"
#include "files/unicode.h"
#include <ctype.h>

#define NO_BREAK_SPACE "\xc2\xa0"
#define MIN_CELL_HASHES 3 // fewer start a comment

// The text is changed in place, so none may be longer than what it replaces.
static const struct {
  const char *from, *to;
} spellings[] = {
    {"\u200b", ""},      // zero-width space
    {"\u2212", "-"},     // minus sign
    {"\u2013", "-"},     // en dash
    {"\u00b7", "*"},     // middle dot
    {"\u22c5", "*"},     // dot operator
    {"\u00d7", "*"},     // multiplication sign
    {"**", "^"},         // Python's power
    {"\\\n", ""},        // a continued line
    {"\\,", " "},        // LaTeX's thin space
    {"]~", "]"},         // PARI's column vector
    {":=", "="},         // an assignment
    {"<-", "="},         // R's assignment
    {"//InputForm", ""}, // in Mathematica's labels
};
static const char *const superscripts[] = {"\u2070", "\u00b9", "\u00b2", "\u00b3", "\u2074",
                                           "\u2075", "\u2076", "\u2077", "\u2078", "\u2079"};

static int superscript_at(const char *at) {
  for (int digit = 0; digit < 10; digit++)
    if (starts_with(at, superscripts[digit]))
      return digit;
  return -1;
}

typedef struct {
  const char *text;
  const char *at;     // the next to read
  char *to;           // the next to write, which is never past `at`
  const char *hashes; // what text_tidy() gives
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
  bool starts_line = before == in->text || before[-1] == '\n';
  bool has_other_cells = strcspn(in->at, DIGITS ",;") < rest;
  if (!starts_line || has_other_cells)
    return true;
  if (!in->hashes)
    in->hashes = in->to;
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
  if (digit < 0)
    return false;
  in->at += strlen(superscripts[digit]); // two bytes or more, which leaves room for the ^
  *in->to++ = '^';
  *in->to++ = (char)('0' + digit);
  for (digit = superscript_at(in->at); digit >= 0; digit = superscript_at(in->at)) {
    in->at += strlen(superscripts[digit]);
    *in->to++ = (char)('0' + digit);
  }
  return true;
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
    in->at += strlen(NO_BREAK_SPACE); // one that could group thousands stays, to be refused
    *in->to++ = ' ';
  } else {
    *in->to++ = *in->at++;
  }
}

const char *text_tidy(char *text) {
  cursor in = {.text = text, .at = text, .to = text};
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
