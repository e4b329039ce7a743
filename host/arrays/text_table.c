#include "arrays/text_table.h"

#include "arrays/numeral.h"
#include "files/unicode.h"
#include <ctype.h>
#include <string.h>

#define BLANKS " \t\f\v"
#define FIELD_ENDS BLANKS "\n,;[](){}"
#define NO_BREAK_SPACE "\xc2\xa0"
#define ZERO_WIDTH_SPACE "\xe2\x80\x8b"
#define EN_DASH "\xe2\x80\x93"
#define MINUS_SIGN "\xe2\x88\x92"
#define MAX_DEPTH (RMK_MAX_RANK - 1)

typedef struct {
  const char *path, *at;
  uint32_t line;
  text_table *table;
  // Depth 0 is the file, and a line without brackets is a row at depth 1.
  size_t depth, items[MAX_DEPTH + 1], row_depth;
  char closers[MAX_DEPTH + 1];
  char separator, pending; // the file's, and what has come since the last field
  bool gap, tight_thousands, loose_comma;
  size_t tabs; // since the last field
  struct {
    bool indented;
    size_t after_tab, after_space, like_thousands; // of its fields
  } row;
  size_t doubtful_fields; // of a header line that has numbers in it
  uint32_t doubtful_line;
} scanner;

#define FAIL_AT(in, format, ...)                                                                             \
  FAIL(RMK_ERROR_FORMAT, "%s line %u " format, (in)->path, (in)->line, __VA_ARGS__)

static bool starts_with(const char *at, const char *start) { return strncmp(at, start, strlen(start)) == 0; }

static bool starts_comment(const char *at) {
  return (*at == '#' && !unicode_is_cell_error(at)) || *at == '%' || starts_with(at, "//");
}

// The length of a call that Python prints around numbers, such as "array(" or "np.int64(", or 0.
static size_t wrapper_length(const char *at) {
  if (!starts_with(at, "array(") && !starts_with(at, "np.") && !starts_with(at, "mpz("))
    return 0;
  size_t name = strspn(at, "abcdefghijklmnopqrstuvwxyz0123456789.");
  return at[name] == '(' ? name + 1 : 0;
}

// Drops comments, and what word processors and Python put around numbers, so that the scanner sees plain
// ASCII.
static void tidy(char *text) {
  size_t wrappers = 0, skip;
  char *to = text;
  for (const char *at = text; *at; at += skip) {
    bool in_number = to > text && isdigit((unsigned char)to[-1]);
    if ((skip = strspn(at, "0123456789 \t\n,-"))) { // nearly all of a file
      to = (char *)memmove(to, at, skip) + skip;
    } else if (starts_comment(at)) {
      skip = strcspn(at, "\n");
    } else if ((skip = wrapper_length(at))) {
      wrappers++;
    } else if (wrappers && (*at == ')' || starts_with(at, "dtype="))) {
      skip = MAX(strcspn(at, ")\n"), 1);
      wrappers -= *at == ')';
    } else if (starts_with(at, ZERO_WIDTH_SPACE) || starts_with(at, MINUS_SIGN) || starts_with(at, EN_DASH)) {
      skip = 3;
      if (!starts_with(at, ZERO_WIDTH_SPACE))
        *to++ = '-';
    } else if (starts_with(at, NO_BREAK_SPACE) && !(in_number && strspn(at + 2, "0123456789") == 3)) {
      skip = 2;
      *to++ = ' ';
    } else {
      skip = 1;
      *to++ = *at;
    }
  }
  *to = '\0';
}

static text_field field_at(const char *at, uint32_t line, const char **end) {
  size_t length = *at == '"' || *at == '\'' ? strcspn(at + 1, *at == '"' ? "\"\n" : "'\n") : 0;
  if ((*at == '"' || *at == '\'') && at[1 + length] == *at) {
    *end = at + length + 2;
    at++;
    for (; length && strchr(BLANKS, *at); length--)
      at++;
    while (length && strchr(BLANKS, at[length - 1]))
      length--;
  } else {
    length = strcspn(at, FIELD_ENDS);
    *end = at + length;
  }
  return (text_field){at, (uint32_t)length, line};
}

static bool means_missing(text_field field) {
  static const char *const words[] = {"NA", "N/A", "None", "null"};
  for (size_t i = 0; i < COUNT_OF(words); i++)
    if (field.length == strlen(words[i]) && strncasecmp(field.text, words[i], field.length) == 0)
      return true;
  return unicode_is_cell_error(field.text);
}

// A line above the data is a title or a header when it starts with a word and is at most half numbers.
static bool skip_header(scanner *in) {
  size_t fields = 0, numbers = 0;
  const char *at = in->at;
  for (;; fields++) {
    at += strspn(at, BLANKS ",;[](){}");
    if (!*at || *at == '\n')
      break;
    text_field field = field_at(at, in->line, &at);
    bool is_number = numeral_parse(field.text, field.length).kind != NUMERAL_NONE;
    if (!fields && (is_number || !field.length || means_missing(field) ||
                    isdigit((unsigned char)field.text[strspn(field.text, "+-.")])))
      return false;
    numbers += is_number;
  }
  if (!fields || 2 * numbers > fields || (numbers > 1 && memchr(in->at, '[', (size_t)(at - in->at))))
    return false;
  if (numbers) {
    in->doubtful_fields = fields;
    in->doubtful_line = in->line;
  }
  in->at = at + strcspn(at, "\n");
  return true;
}

static rmk_status open_group(scanner *in, char closer) {
  if (in->depth == MAX_DEPTH || (in->row_depth && in->depth >= in->row_depth))
    return FAIL_AT(in, "has %s", "brackets nested more deeply than the rows around them");
  in->items[in->depth++]++;
  in->items[in->depth] = 0;
  in->closers[in->depth] = closer;
  in->pending = 0;
  in->gap = in->tight_thousands = in->loose_comma = false;
  return RMK_OK;
}

static rmk_status close_group(scanner *in, char closer) {
  if (!in->depth || in->closers[in->depth] != closer)
    return FAIL_AT(in, "has a '%c' that closes nothing", closer);
  size_t count = in->items[in->depth], *extent = &in->table->shape[in->depth];
  if (!count)
    return FAIL_AT(in, "has %s", "empty brackets");
  if (*extent && *extent != count)
    return FAIL_AT(in, "has %zu %s, but the lines before it have %zu", count,
                   in->depth == in->row_depth ? "coefficients" : "rows in a group", *extent);
  *extent = count;
  in->depth--;
  in->pending = 0;
  in->gap = false;
  return RMK_OK;
}

static const char *separator_name(char separator) {
  return separator == ',' ? "commas" : separator == ';' ? "semicolons" : "spaces";
}

// "1,5;2,5" and "1,234 5,678" could be two numbers or four.
static rmk_status check_separator(scanner *in, text_field field) {
  char separator = (char)(in->pending ? in->pending : ' ');
  if (in->items[in->depth] > 1 && in->separator != separator)
    return FAIL_AT(in,
                   "mixes %s and %s, so its numbers are ambiguous: write them with no thousands separator or "
                   "decimal comma",
                   separator_name(in->separator), separator_name(separator));
  in->separator = separator;
  in->table->semicolons |= separator == ';';
  in->tight_thousands |= separator == ',' && field.text[-1] == ',' && strspn(field.text, "0123456789") == 3;
  in->loose_comma |= separator == ',' && field.text[-1] == ' ';
  if (in->tight_thousands && in->loose_comma)
    return FAIL_AT(in, "has %s",
                   "commas that could group thousands: put a space after all commas, or after none");
  return RMK_OK;
}

// Tabs and spaces may mix, unless the line could be a spreadsheet's, with an empty cell or grouped thousands.
static rmk_status check_tabs(scanner *in, text_field field) {
  if (in->pending || in->closers[in->depth] != '\n')
    return RMK_OK;
  if (!in->items[in->depth]) {
    memset(&in->row, 0, sizeof in->row);
    in->row.indented = in->tabs > 0;
  } else if (in->tabs > 1 || (in->tabs && in->row.indented)) {
    return FAIL_AT(in, "has %s", "an empty field between tabs: write 0 for a zero coefficient");
  } else {
    ++*(in->tabs ? &in->row.after_tab : &in->row.after_space);
    in->row.like_thousands += !in->tabs && field.length == 3 && strspn(field.text, "0123456789") == 3;
  }
  return RMK_OK;
}

static rmk_status take_field(scanner *in) {
  if (in->gap || (in->pending && (!in->depth || !in->items[in->depth])))
    return FAIL_AT(in, "has %s", "an empty field: write 0 for a zero coefficient");
  if (!in->depth)
    RMK_TRY(open_group(in, '\n'));
  if (in->row_depth ? in->depth != in->row_depth : in->depth < MAX_DEPTH && in->table->shape[in->depth + 1])
    return FAIL_AT(in, "has %s", "a number outside the brackets of a row");
  in->row_depth = in->depth;
  text_field field = field_at(in->at, in->line, &in->at);
  RMK_TRY(check_tabs(in, field));
  in->tabs = 0;
  if (in->items[in->depth])
    RMK_TRY(check_separator(in, field));
  RMK_TRY(RESERVE(in->table->fields, in->table->capacity, in->table->count + 1));
  in->table->fields[in->table->count++] = field;
  in->items[in->depth]++;
  in->pending = 0;
  return RMK_OK;
}

static rmk_status end_line(scanner *in) {
  in->tabs = 0;
  if (in->row.after_tab && in->row.after_space && in->row.after_space == in->row.like_thousands)
    return FAIL_AT(in, "has %s", "spaces that could group thousands: use only tabs or only spaces");
  if (in->depth && in->closers[in->depth] == '\n')
    RMK_TRY(close_group(in, '\n'));
  if (!in->depth)
    in->pending = 0, in->gap = false;
  return RMK_OK;
}

static rmk_status step(scanner *in) {
  static const char openers[] = "[({", closers[] = "])}";
  char c = *in->at;
  if (!strchr(FIELD_ENDS, c))
    return take_field(in);
  in->at++;
  if (strchr(openers, c))
    return open_group(in, closers[strchr(openers, c) - openers]);
  if (strchr(closers, c))
    return close_group(in, c);
  in->tabs += c == '\t';
  if (c == ',' || c == ';') {
    in->gap = in->pending != 0;
    in->pending = c;
  } else if (c == '\n') {
    RMK_TRY(end_line(in));
    in->line += *in->at != '\0';
  }
  return RMK_OK;
}

rmk_status text_table_parse(const char *path, char *text, text_table *table) {
  *table = (text_table){0};
  tidy(text);
  scanner in = {.path = path, .at = text, .line = 1, .table = table};
  while (*in.at)
    if (in.items[0] || (in.at != text && in.at[-1] != '\n') || !skip_header(&in))
      RMK_TRY(step(&in));
  RMK_TRY(end_line(&in));
  if (in.depth)
    return FAIL_AT(&in, "is cut off: a '%c' is missing", in.closers[in.depth]);
  if (!table->count)
    return FAIL(RMK_ERROR_FORMAT, "%s has no line of numbers", path);
  table->shape[0] = in.items[0];
  table->rank = in.row_depth + 1;
  in.line = in.doubtful_line;
  if (in.doubtful_fields == table->shape[in.row_depth])
    return FAIL_AT(&in, "could be %s", "a header or a damaged row: correct it, or start it with #");
  return RMK_OK;
}
