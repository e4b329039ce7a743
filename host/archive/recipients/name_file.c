#include "archive/recipients/name_file.h"

#include "archive/ledger/ledger.h"
#include "base/size_limits.h"
#include "files/unicode.h"

typedef struct {
  const rmk_folder_options *options;
  recipient_list *list;
  size_t line;
  bool has_noted_encoding, has_noted_columns;
} name_reader;

static void note(const name_reader *in, const char *name, const char *what) {
  char text[MESSAGE_SIZE] = "";
  append(text, sizeof text, "%s line %zu, '%s', %s", in->options->recipients_file, in->line, name, what);
  if (in->options->on_note)
    in->options->on_note(in->options->context, text);
}

// Also of the separators that a spreadsheet writes for empty columns.
static char *trimmed(char *line) {
  size_t length = strlen(line);
  while (length && strchr(" \t,;", line[length - 1]))
    length--;
  line[length] = '\0';
  return line + strspn(line, " \t");
}

// A spreadsheet puts quotes around a name that has a comma or a quote, and doubles the latter. Gives whether
// the line is such a cell.
static bool unquote(char *line) {
  size_t length = strlen(line), used = 0;
  if (length < 2 || line[0] != '"' || line[length - 1] != '"')
    return false;
  for (size_t i = 1; i + 1 < length; i++)
    if (line[i] == '"' && (i + 2 == length || line[++i] != '"'))
      return false;
  for (size_t i = 1; i + 1 < length; i += line[i] == '"' ? 2 : 1)
    line[used++] = line[i];
  line[used] = '\0';
  return true;
}

static bool is_title(const char *name) {
  static const char *const titles[] = {"recipient", "recipients", "name", "names"};
  for (size_t i = 0; i < COUNT_OF(titles); i++)
    if (strcasecmp(name, titles[i]) == 0)
      return true;
  return false;
}

static rmk_status read_line(name_reader *in, char *line) {
  char name[2 * RECIPIENT_SIZE];
  line = trimmed(line);
  bool is_one_cell = unquote(line);
  if (recipient_is_blank(line) || (in->line == 1 && strncmp(line, "sep=", 4) == 0))
    return RMK_OK;
  if (unicode_from_legacy(line, name, sizeof name) && !in->has_noted_encoding) {
    in->has_noted_encoding = true;
    note(in, name, "is not UTF-8, so it is taken for Windows-1252; --encoding names another, such as cp1251");
  }
  if (unicode_is_cell_error(name))
    return FAIL(RMK_ERROR_FORMAT, "it is the spreadsheet error %s", name);
  if (!in->list->count && is_title(name)) {
    note(in, name, "is taken for a title, and not for a recipient");
    return RMK_OK;
  }
  if (!is_one_cell && strpbrk(name, ",;\t") && !in->has_noted_columns) {
    in->has_noted_columns = true;
    note(in, name, "is taken for one name, as is every line; a file of several columns is a manifest");
  }
  return recipients_add(in->list, name);
}

rmk_status name_file_parse(const rmk_folder_options *options, bytes *text, recipient_list *list) {
  const char *path = options->recipients_file;
  name_reader in = {.options = options, .list = list};
  if (options->encoding)
    RMK_TRY(unicode_convert(path, options->encoding, text));
  RMK_TRY(unicode_decode(path, text));
  for (char *rest = (char *)text->data; rest;) {
    in.line++;
    rmk_status status = read_line(&in, strsep(&rest, "\n"));
    if (status != RMK_OK)
      return FAIL(status == RMK_ERROR_MEMORY ? status : RMK_ERROR_FORMAT, "%s line %zu: %s", path, in.line,
                  rmk_error_message());
  }
  return list->count ? RMK_OK
                     : FAIL(RMK_ERROR_FORMAT, "%s names no recipient: it needs a name on each line", path);
}

rmk_status name_file_read(const rmk_folder_options *options, recipient_list *list) {
  bytes text;
  RMK_TRY(file_read(options->recipients_file, MAX_TEXT_BYTES, "a list of recipients", &text));
  rmk_status status = name_file_parse(options, &text, list);
  bytes_free(&text);
  return status;
}
