// What an rmk_embedding's `edition` asks of the embedder.
#ifndef MARK_EDITION_H
#define MARK_EDITION_H

#include "mark/planes/workspace.h"

// Those of this release, which every search follows too.
extern const embedder_rules current_rules;

// Jobs with the same rules get the same pointer.
rmk_status edition_rules(const rmk_embedding *job, const embedder_rules **rules);

#endif
