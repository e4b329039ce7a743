#include "cli/mark/page.h"

#include "cli/mark/find_words.h"
#include "files/descriptor.h"
#include "files/result.h"
#include "files/unicode.h"
#include <ringmark/ledger.h>
#include <sodium.h>
#include <time.h>
#include <unistd.h>

static const char head[] =
    "<!DOCTYPE html>\n<html lang=en>\n<meta charset=utf-8>\n"
    "<meta http-equiv=Content-Security-Policy content=\"default-src 'none'; img-src data:; style-src "
    "'unsafe-inline'\">\n"
    "<meta name=viewport content=\"width=device-width\">\n<style>\n"
    "body { font: 15px/1.45 system-ui, sans-serif; color: #1c1c1c; max-width: 72em; margin: 2em auto; "
    "padding: 0 1em;"
    " display: flex; flex-direction: column }\n"
    "h1 { order: -2; margin: 0 } #summary { order: -1 }\n"
    "section { border-top: 1px solid #ccc; padding: 1em 0; display: flex; flex-wrap: wrap; gap: .6em 1.5em; "
    "break-inside: avoid }\n"
    "h2 { font-size: 1.05em; margin: 0; width: 100% } h2, dd { overflow-wrap: anywhere }\n"
    "figure { margin: 0 } figcaption, dt { color: #595959 } img { display: block; max-width: 100% }\n"
    ".found { position: relative; width: fit-content } .found img { max-height: 20em } .recorded { width: "
    "13em }\n"
    "svg { position: absolute; inset: 0; width: 100%; height: 100% }\n"
    "rect { fill: none; stroke: #f0c; stroke-width: 4; vector-effect: non-scaling-stroke }\n"
    "dl { flex: 1 1 20em; margin: 0; display: grid; grid-template-columns: auto 1fr; gap: .2em 1em; "
    "align-content: start }\n"
    "dd { margin: 0 } .verdict { width: 100%; margin: 0; font-weight: 600 }\n"
    ".yes { color: #14692e } .no { color: #b3141c } .unknown { color: #7a5800 }\n"
    "#about { flex: none; margin: 0 0 1em } .record { width: 100%; display: flex; flex-wrap: wrap; gap: .6em "
    "1.5em }\n"
    "table { border-collapse: collapse; width: 100% } th, td { text-align: left; vertical-align: top; "
    "padding: .2em 1em .2em 0 }\n"
    "td { overflow-wrap: anywhere } code { font-size: .85em }\n"
    ".pictures { width: 100%; display: flex; gap: 1em } .pictures figure { flex: 1 } .pictures img { "
    "max-height: 26em }\n"
    ".prose { width: 100%; margin: 0 } h3 { font-size: 1em; margin: .6em 0 0; width: 100% }\n"
    "</style>\n";

void put_text(FILE *page, const char *text) {
  for (size_t left = strlen(text), length; left; text += length, left -= length) {
    uint32_t code;
    length = unicode_character(text, left, &code);
    if (!length || unicode_is_control(code)) {
      fprintf(page, "\\x%02x", (unsigned char)*text);
      length = 1;
    } else if (strchr("<>&\"'", *text)) {
      fprintf(page, "&#%d;", *text);
    } else {
      fwrite(text, 1, length, page);
    }
  }
}

void put_image(FILE *page, const char *attributes, const unsigned char *jpeg, size_t size) {
  char text[4 * 256 + 1];
  size_t step = sizeof text / 4 * 3;
  fprintf(page, "<img %s src=\"data:image/jpeg;base64,", attributes);
  for (size_t at = 0; at < size; at += step)
    fputs(
        sodium_bin2base64(text, sizeof text, jpeg + at, MIN(step, size - at), sodium_base64_VARIANT_ORIGINAL),
        page);
  fputs("\">", page);
}

void put_fact(FILE *page, const char *name, const char *text) {
  if (!text || !*text)
    return;
  fprintf(page, "<dt>%s<dd>", name);
  put_text(page, text);
  fputc('\n', page);
}

void put_verdict(FILE *page, const char *kind, const char *title, const char *sentence) {
  if (!*sentence)
    return;
  fprintf(page, "<p class=\"verdict %s\">%s: ", kind, title);
  put_text(page, sentence);
  fputs(".</p>\n", page);
}

void put_record(FILE *page, const rmk_record *record) {
  fputs("<div class=record><figure>", page);
  put_image(page, "class=recorded alt=\"The recorded picture\"", record->thumbnail, record->thumbnail_size);
  fputs("<figcaption>Recorded</figcaption></figure>\n<dl>\n", page);
  put_fact(page, "Recipient", record_recipient(record) ? record_recipient(record) : "none was named");
  put_fact(page, "Marked", record->time);
  put_fact(page, "Source", record->path);
  put_fact(page, "Output", record->output_path);
  fputs("</dl></div>\n", page);
}

void page_list_file(report_page *page, const char *path, size_t count, const char *sha256,
                    const char *reason) {
  FILE *rows = page->files;
  fputs("<tr><td>", rows);
  put_text(rows, path);
  if (sha256) {
    fprintf(rows, "<td>%zu<td><code>%s</code>\n", count, sha256);
    return;
  }
  fprintf(rows, "<td><td>Not %s: ", page->kind->verb);
  put_text(rows, reason);
  fputc('\n', rows);
}

static void put_about(FILE *page, const rmk_key *key, const char *ledger) {
  char date[32], key_id[RMK_KEY_ID_SIZE];
  time_t seconds = time(NULL);
  struct tm now;
  strftime(date, sizeof date, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&seconds, &now));
  rmk_key_id(key, key_id);
  fputs("<dl id=about>\n", page);
  put_fact(page, "Date", date);
  put_fact(page, "Key ID", key_id);
  put_fact(page, "Ledger", ledger);
  put_fact(page, "Ringmark", rmk_version());
  fputs("</dl>\n", page);
}

// It takes over the descriptor, which may be -1.
static FILE *stream_on(int descriptor, const char *mode) {
  return descriptor < 0 ? NULL : fdopen(descriptor, mode);
}

rmk_status page_open(const page_kind *kind, const char *path, const rmk_key *key, const char *ledger,
                     bool force, report_page *page) {
  page->kind = kind;
  page->has_ledger = ledger != NULL;
  RMK_TRY(result_check(path, force));
  RMK_TRY(output_open(path, USUAL_FILE_MODE, &page->file));
  page->files = stream_on(open_scratch(), "w+");
  page->text = page->files ? stream_on(dup(page->file.descriptor), "w") : NULL;
  if (!page->text)
    return SYSTEM_FAIL("write", path);
  fputs(head, page->text);
  fprintf(page->text, "<title>Ringmark: %s</title>\n<h1>%s</h1>\n", kind->title, kind->title);
  put_about(page->text, key, ledger);
  return RMK_OK;
}

rmk_status page_commit(report_page *page, const char *summary, bool force) {
  fprintf(page->text, "<section>\n<h2>Files %s</h2>\n<table><tr><th>File<th>%s<th>SHA-256\n",
          page->kind->verb, page->kind->counted);
  bool is_whole = fflush(page->files) == 0 && !ferror(page->files) && fflush(page->text) == 0 &&
                  fseek(page->files, 0, SEEK_SET) == 0 &&
                  copy_to_end(fileno(page->files), fileno(page->text));
  fprintf(page->text, "</table>\n</section>\n<p id=summary>%s.</p>\n</html>\n", summary);
  if (!is_whole || fflush(page->text) != 0 || ferror(page->text))
    return SYSTEM_FAIL("write", page->file.path);
  return result_commit(&page->file, force);
}

void page_close(report_page *page) {
  if (page->files)
    fclose(page->files);
  if (page->text)
    fclose(page->text);
  output_close(&page->file);
}
