#include "cli/mark/trace_page.h"

#include "base/payload_text.h"
#include "cli/mark/trace_words.h"

const page_kind trace_page_kind = {.title = "Leaks traced", .verb = "traced", .counted = "Suspects"};

static const char method[] =
    "<section>\n<h2>How to read this report</h2>\n"
    "<p class=prose><b>What was done.</b> Each copy of a picture was given invisible marks before it was "
    "handed out, "
    "and a ledger recorded who got it. The leak was laid exactly over the unmarked original, and the "
    "original was "
    "subtracted. What remained was tested against every recorded copy of that picture. The original is known "
    "to be "
    "the recorded one by its SHA-256, a checksum that changes if a single byte does.</p>\n"
    "<p class=prose><b>The two kinds of evidence.</b> A <i>fingerprint</i> is a faint random pattern, "
    "different in "
    "each copy, and made with the owner's secret key. Its score says how much of the pattern is in the leak. "
    "A copy "
    "that had no part in the leak scores around 0, and seldom over 4. A <i>payload</i> is a serial number "
    "hidden in the "
    "copy, with a secret check code that a misreading would fail.</p>\n"
    "<p class=prose><b>What the chance means.</b> It is a proven upper limit on how often this test would "
    "name a copy "
    "that had no part in the leak. It allows for every copy that was tested, and holds whatever was done to "
    "the leak. "
    "For each leak, the chance of any false name is below one in a billion. It is not the probability that a "
    "person is "
    "innocent or guilty.</p>\n"
    "<p class=prose><b>What it assumes.</b> The key has stayed secret, and the ledger is a true record. "
    "Whoever holds the "
    "key, the owner included, can make any recipient's copy.</p>\n"
    "<p class=prose><b>What it does not show.</b> It shows whose copy the leak was made from, and not who "
    "published it: "
    "a copy can be stolen or passed on. Where several are named, the leak holds a part of each one's copy. A "
    "recipient "
    "who is not named is not cleared, since enough editing can wipe out any mark.</p>\n"
    "</section>\n";

static void put_paragraph(FILE *page, const char *text) {
  fputs("<p class=prose>", page);
  put_text(page, text);
  fputs("</p>\n", page);
}

static void put_pictures(FILE *page, const rmk_original *original) {
  const struct {
    const rmk_preview *preview;
    const char *caption;
  } figures[] = {{&original->leak_preview, "The leak, as it was found"},
                 {&original->registered_preview, "The leak, brought into line with the original"},
                 {&original->preview, "The original"}};
  fputs("<div class=pictures>", page);
  for (size_t i = 0; i < COUNT_OF(figures); i++) {
    phrase attributes = {""};
    SAY(attributes, "alt=\"%s\"", figures[i].caption);
    fputs("<figure>", page);
    put_image(page, attributes.text, figures[i].preview->data, figures[i].preview->size);
    fprintf(page, "<figcaption>%s</figcaption></figure>\n", figures[i].caption);
  }
  fputs("</div>\n", page);
}

static void put_original(FILE *page, const rmk_original *original) {
  phrase tested = {""};
  SAY(tested, "%zu, of which %zu with a fingerprint", original->record_count, original->fingerprint_count);
  put_pictures(page, original);
  fputs("<dl>\n", page);
  put_fact(page, "Original", original->path);
  put_fact(page, "Its SHA-256", original->sha256);
  put_fact(page, "The leak shows", original_pose(original).text);
  put_fact(page, "Copies tested", tested.text);
  fputs("</dl>\n", page);
}

static phrase odds_in_words(const rmk_suspect *suspect) {
  static const char *const names[] = {"a billion", "a trillion", "a million billion", "a billion billion"};
  int exponent = suspect_odds_exponent(suspect);
  size_t thousands = (size_t)(MAX(exponent, 9) - 9) / 3;
  phrase words = {""};
  SAY(words, "less than one in %s (below 1 in 10^%d)", names[MIN(thousands, COUNT_OF(names) - 1)], exponent);
  return words;
}

static phrase evidence_in_words(const rmk_suspect *suspect) {
  const rmk_original *original = suspect->original;
  phrase words = {""};
  if (suspect->evidence == RMK_EVIDENCE_FINGERPRINT)
    SAY(words,
        "The leak holds the fingerprint that was put into this copy. It scores %.1f, where %.1f is needed. ",
        suspect->score, original->threshold);
  else
    SAY(words, "The leak holds the payload %s that was put into this copy, with the right check code. ",
        payload_describe(&suspect->record->payload).text);
  if (suspect->is_ambiguous) {
    SAY(words, "But other copies, of this picture or of another, may bear the same one. So this evidence "
               "does not show that it was this copy.");
    return words;
  }
  SAY(words, "The chance that such evidence would name a copy that had no part in the leak is %s.",
      odds_in_words(suspect).text);
  return words;
}

static void put_suspect(FILE *page, const rmk_suspect *suspect) {
  const rmk_record *record = suspect->record;
  phrase claim = {""};
  SAY(claim, "the leak %s made from the copy that was given to %s",
      suspect->is_ambiguous ? "may have been" : "was",
      record_recipient(record) ? record_recipient(record) : "a recipient who was not named");
  put_verdict(page, suspect->is_ambiguous ? "unknown" : "yes", suspect->is_ambiguous ? "Doubt" : "Finding",
              claim.text);
  put_paragraph(page, evidence_in_words(suspect).text);
  fputs("<dl>\n", page);
  put_fact(page, "Marked", record->time);
  put_fact(page, "The copy", record->output_path);
  put_fact(page, "Its SHA-256", record->output_sha256);
  fputs("</dl>\n", page);
}

static void put_suspects(FILE *page, const rmk_trace_result *result, const rmk_original *original) {
  size_t by_fingerprint = 0;
  for (size_t i = 0; i < result->suspect_count; i++) {
    const rmk_suspect *suspect = result->suspects[i];
    if (suspect->original != original)
      continue;
    put_suspect(page, suspect);
    if (suspect->evidence == RMK_EVIDENCE_FINGERPRINT)
      by_fingerprint++;
  }
  phrase others = {""};
  SAY(others,
      "Fingerprints that were tested and not found: %zu. The highest of them scores %.1f, where %.1f is "
      "needed.",
      original->fingerprint_count - by_fingerprint, original->highest_unnamed, original->threshold);
  if (original->fingerprint_count > by_fingerprint)
    put_paragraph(page, others.text);
}

void trace_page_add(report_page *page, const rmk_trace_result *result) {
  FILE *text = page->text;
  page_list_file(page, result->path, result->suspect_count, result->sha256, result->reason);
  if (!result->sha256)
    return;
  fputs("<section>\n<h2>", text);
  put_text(text, result->path);
  fputs("</h2>\n", text);
  put_verdict(text, "unknown", result->suspect_count ? "Note" : "Nobody is named", result->reason);
  for (size_t i = 0; i < result->original_count; i++) {
    put_original(text, result->originals[i]);
    put_suspects(text, result, result->originals[i]);
  }
  fputs("</section>\n", text);
}

void trace_page_explain(report_page *page) { fputs(method, page->text); }
