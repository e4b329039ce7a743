// Edition 1 gives the very samples that version 1.0 gave, so that an output of that version can be recognised
// by making it again. It is public, and so it stays. Add no other: outputs bear a stamp, which tells what
// they were made from whichever embedder made them.
#include "mark/edition.h"

const embedder_rules current_rules = {.adds_thumbnail_tile = true, .halves_planes = true};

static const embedder_rules first_rules = {.needs_clfft = true};

rmk_status edition_rules(const rmk_embedding *job, const embedder_rules **rules) {
  *rules = job->edition == 1 ? &first_rules : &current_rules;
  if (job->edition > 1)
    return FAIL(RMK_ERROR_ARGUMENT, "there is no edition %u of the embedder", job->edition);
  return RMK_OK;
}
