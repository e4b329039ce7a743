#include "cli/mark/find_page.h"

#include "base/payload_text.h"
#include "cli/mark/find_words.h"

const page_kind find_page_kind = {.title = "Marks found", .verb = "searched", .counted = "Marks"};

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

static void put_find(const report_page *page, const rmk_file_result *result, size_t index) {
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

void find_page_add(report_page *page, const rmk_file_result *result) {
  for (size_t i = 0; i < result->find_count; i++)
    put_find(page, result, i);
  page_list_file(page, result->path, result->find_count, result->sha256, result->reason);
}
