// What the terminal and the report both say of a find. Sentences come without their full stop.
#ifndef CLI_MARK_FIND_WORDS_H
#define CLI_MARK_FIND_WORDS_H

#include "base/base.h"
#include <limits.h>
#include <ringmark/image.h>

// It lives until the end of the calling statement, and is "" if there is nothing to say.
typedef struct {
  char text[PATH_MAX + MESSAGE_SIZE];
} phrase;

#define SAY(words, ...) append((words).text, sizeof(words).text, __VA_ARGS__)

// Its score, rotation and scale.
phrase find_pose(const rmk_find *find);
// As WIDTHxHEIGHT at (X, Y).
phrase find_region(const rmk_find *find);
// Whether the picture is the recorded one.
const char *find_verdict(const rmk_find *find);
// That several records fit.
phrase find_doubt(const rmk_find *find);
// That other marks are in its picture, and which was made later.
phrase find_layers(const rmk_file_result *result, const rmk_find *find);

// NULL if none was named.
const char *record_recipient(const rmk_record *record);
// In hex.
phrase record_fingerprint(const rmk_record *record);
// When it was marked, for whom, and from what.
phrase record_summary(const rmk_record *record);

#endif
