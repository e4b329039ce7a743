#include "cli/mark/trace_words.h"

#include "cli/report.h"
#include <math.h>

const char *suspect_evidence(const rmk_suspect *suspect) {
  return suspect->evidence == RMK_EVIDENCE_FINGERPRINT ? "fingerprint" : "payload";
}

int suspect_odds_exponent(const rmk_suspect *suspect) { return (int)floor(-log10(suspect->chance)); }

phrase original_pose(const rmk_original *original) {
  phrase words = {""};
  SAY(words, "%.0f%% of it, rotation %.1f, scale %.2f%s", 100 * original->coverage,
      report_rounded(original->rotation, 1), original->scale, original->mirrored ? ", mirrored" : "");
  if (original->frame)
    SAY(words, ", in frame %u", original->frame);
  return words;
}
