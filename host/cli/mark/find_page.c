#include "cli/mark/find_page.h"

#include "base/payload_text.h"
#include "cli/report.h"
#include "files/result.h"
#include "files/unicode.h"
#include <sodium.h>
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
    "</style>\n<h1>Marks found</h1>\n";

const char *find_verdict(const rmk_file_result *result) {
  if (!result->record)
    return "the ledger has no record of this payload";
  static const char *const verdicts[] = {
      [RMK_MATCH_YES] = "it is the recorded picture",
      [RMK_MATCH_NO] = "it is NOT the recorded picture, so the mark may have been copied onto it",
      [RMK_MATCH_UNKNOWN] = "too little of the picture is left to tell whether it is the recorded one"};
  return verdicts[result->match];
}

void find_append_pose(const rmk_file_result *result, char *text, size_t size) {
  append(text, size, "score %.1f, rotation %.1f, scale %.2f%s%s", result->score,
         report_rounded(result->rotation, 1), result->scale, result->mirrored ? ", mirrored" : "",
         result->inverted ? ", inverted" : "");
}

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

static void put_facts(FILE *page, const rmk_file_result *result) {
  char pose[160] = "";
  find_append_pose(result, pose, sizeof pose);
  if (result->frame)
    append(pose, sizeof pose, ", frame %u", result->frame);
  fputs("<dl>\n", page);
  if (result->record) {
    put_fact(page, "Recipient", result->record->recipient ? result->record->recipient : "none was named");
    put_fact(page, "Marked", result->record->time);
    put_fact(page, "Source", result->record->path);
    put_fact(page, "Output", result->record->output_path);
  }
  put_fact(page, "Payload", payload_describe(&result->payload).text);
  put_fact(page, "Found at", pose);
  put_fact(page, "Note", result->reason);
  fputs("</dl>\n", page);
}

void find_page_add(find_page *page, const rmk_file_result *result) {
  static const char *const classes[] = {
      [RMK_MATCH_UNKNOWN] = "unknown", [RMK_MATCH_YES] = "yes", [RMK_MATCH_NO] = "no"};
  FILE *text = page->text;
  const rmk_region *region = &result->preview_region;
  fputs("<section>\n<h2>", text);
  put_text(text, result->path);
  fputs("</h2>\n", text);
  if (page->has_ledger)
    fprintf(text, "<p class=\"verdict %s\">Verdict: %s.</p>\n", classes[result->match], find_verdict(result));
  fputs("<figure><div class=found>", text);
  put_image(text, "alt=\"The picture that was searched\"", result->preview, result->preview_size);
  fprintf(text,
          "<svg viewBox=\"0 0 %zu %zu\"><rect x=\"%zu\" y=\"%zu\" width=\"%zu\" height=\"%zu\"/></svg></div>"
          "<figcaption>Found, within the outline</figcaption></figure>\n",
          result->preview_width, result->preview_height, region->x, region->y, region->width, region->height);
  if (result->record) {
    fputs("<figure>", text);
    put_image(text, "class=recorded alt=\"The recorded picture\"", result->record->thumbnail,
              result->record->thumbnail_size);
    fputs("<figcaption>Recorded</figcaption></figure>\n", text);
  }
  put_facts(text, result);
  fputs("</section>\n", text);
}

rmk_status find_page_open(const char *path, bool has_ledger, bool force, find_page *page) {
  page->has_ledger = has_ledger;
  RMK_TRY(result_check(path, force));
  RMK_TRY(output_open(path, 0666, &page->file));
  int copy = dup(page->file.descriptor);
  page->text = copy < 0 ? NULL : fdopen(copy, "w");
  return page->text && fputs(head, page->text) >= 0 ? RMK_OK : SYSTEM_FAIL("write", path);
}

rmk_status find_page_commit(find_page *page, const char *summary, bool force) {
  fprintf(page->text, "<p id=summary>%s.</p>\n</html>\n", summary);
  return fflush(page->text) != 0 || ferror(page->text) ? SYSTEM_FAIL("write", page->file.path)
                                                       : result_commit(&page->file, force);
}

void find_page_close(find_page *page) {
  if (page->text)
    fclose(page->text);
  output_close(&page->file);
}
