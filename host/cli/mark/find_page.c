#include "cli/mark/find_page.h"

#include "base/payload_text.h"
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
    "<meta name=viewport content=\"width=device-width\">\n<title>Ringmark: marks found</title>\n<style>\n"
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
    "</style>\n<h1>Marks found</h1>\n";

static void put_text(FILE *page, const char *text) {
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

static void put_image(FILE *page, const char *attributes, const unsigned char *jpeg, size_t size) {
  char text[4 * 256 + 1];
  size_t step = sizeof text / 4 * 3;
  fprintf(page, "<img %s src=\"data:image/jpeg;base64,", attributes);
  for (size_t at = 0; at < size; at += step)
    fputs(
        sodium_bin2base64(text, sizeof text, jpeg + at, MIN(step, size - at), sodium_base64_VARIANT_ORIGINAL),
        page);
  fputs("\">", page);
}

static void put_fact(FILE *page, const char *name, const char *text) {
  if (!text || !*text)
    return;
  fprintf(page, "<dt>%s<dd>", name);
  put_text(page, text);
  fputc('\n', page);
}

static void put_verdict(FILE *page, const char *kind, const char *title, const char *sentence) {
  if (!*sentence)
    return;
  fprintf(page, "<p class=\"verdict %s\">%s: ", kind, title);
  put_text(page, sentence);
  fputs(".</p>\n", page);
}

static void put_found(FILE *page, const rmk_file_result *result, const rmk_find *find) {
  const rmk_region *region = &find->preview_region;
  char frame[32] = "";
  if (find->frame)
    append(frame, sizeof frame, "%u", find->frame);
  fputs("<figure><div class=found>", page);
  put_image(page, "alt=\"The picture that was searched\"", find->preview, find->preview_size);
  fprintf(page,
          "<svg viewBox=\"0 0 %zu %zu\"><rect x=\"%zu\" y=\"%zu\" width=\"%zu\" height=\"%zu\"/></svg></div>"
          "<figcaption>Found, within the outline</figcaption></figure>\n<dl>\n",
          find->preview_width, find->preview_height, region->x, region->y, region->width, region->height);
  put_fact(page, "Payload", payload_describe(&find->payload).text);
  put_fact(page, "Found at", find_pose(find).text);
  put_fact(page, "Region", find_region(find).text);
  put_fact(page, "Frame", frame);
  put_fact(page, "SHA-256", result->sha256);
  put_fact(page, "Note", result->reason);
  fputs("</dl>\n", page);
}

static void put_record(FILE *page, const rmk_record *record) {
  fputs("<div class=record><figure>", page);
  put_image(page, "class=recorded alt=\"The recorded picture\"", record->thumbnail, record->thumbnail_size);
  fputs("<figcaption>Recorded</figcaption></figure>\n<dl>\n", page);
  put_fact(page, "Recipient", record_recipient(record) ? record_recipient(record) : "none was named");
  put_fact(page, "Marked", record->time);
  put_fact(page, "Source", record->path);
  put_fact(page, "Output", record->output_path);
  fputs("</dl></div>\n", page);
}

static void put_find(const find_page *page, const rmk_file_result *result, size_t index) {
  static const char *const classes[] = {
      [RMK_MATCH_UNKNOWN] = "unknown", [RMK_MATCH_YES] = "yes", [RMK_MATCH_NO] = "no"};
  const rmk_find *find = result->finds[index];
  FILE *text = page->text;
  fputs("<section>\n<h2>", text);
  put_text(text, result->path);
  if (result->find_count > 1)
    fprintf(text, ": mark %zu of %zu", index + 1, result->find_count);
  fputs("</h2>\n", text);
  if (page->has_ledger)
    put_verdict(text, classes[find->match], "Verdict", find_verdict(find));
  put_verdict(text, "unknown", "Doubt", find_doubt(find).text);
  put_verdict(text, "unknown", "Several marks", find_layers(result, find).text);
  put_found(text, result, find);
  for (size_t i = 0; i < find->record_count; i++)
    put_record(text, find->records[i]);
  fputs("</section>\n", text);
}

static void put_file_row(FILE *rows, const rmk_file_result *result) {
  fputs("<tr><td>", rows);
  put_text(rows, result->path);
  if (result->sha256) {
    fprintf(rows, "<td>%zu<td><code>%s</code>\n", result->find_count, result->sha256);
    return;
  }
  fputs("<td><td>Not searched: ", rows);
  put_text(rows, result->reason);
  fputc('\n', rows);
}

void find_page_add(find_page *page, const rmk_file_result *result) {
  for (size_t i = 0; i < result->find_count; i++)
    put_find(page, result, i);
  put_file_row(page->files, result);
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

rmk_status find_page_open(const char *path, const rmk_key *key, const char *ledger, bool force,
                          find_page *page) {
  page->has_ledger = ledger != NULL;
  RMK_TRY(result_check(path, force));
  RMK_TRY(output_open(path, USUAL_FILE_MODE, &page->file));
  page->files = stream_on(open_scratch(), "w+");
  page->text = page->files ? stream_on(dup(page->file.descriptor), "w") : NULL;
  if (!page->text)
    return SYSTEM_FAIL("write", path);
  fputs(head, page->text);
  put_about(page->text, key, ledger);
  return RMK_OK;
}

rmk_status find_page_commit(find_page *page, const char *summary, bool force) {
  fputs("<section>\n<h2>Files searched</h2>\n<table><tr><th>File<th>Marks<th>SHA-256\n", page->text);
  bool is_whole = fflush(page->files) == 0 && !ferror(page->files) && fflush(page->text) == 0 &&
                  fseek(page->files, 0, SEEK_SET) == 0 &&
                  copy_to_end(fileno(page->files), fileno(page->text));
  fprintf(page->text, "</table>\n</section>\n<p id=summary>%s.</p>\n</html>\n", summary);
  if (!is_whole || fflush(page->text) != 0 || ferror(page->text))
    return SYSTEM_FAIL("write", page->file.path);
  return result_commit(&page->file, force);
}

void find_page_close(find_page *page) {
  if (page->files)
    fclose(page->files);
  if (page->text)
    fclose(page->text);
  output_close(&page->file);
}
