// Which of a ledger's pictures a leak may be, judged by their sketches and thumbnails alone.
#ifndef ARCHIVE_TRACE_RECOGNITION_H
#define ARCHIVE_TRACE_RECOGNITION_H

#include "archive/ledger/ledger.h"
#include "archive/ledger/pictures.h"
#include "image/batcher.h"

typedef struct {
  int64_t number; // of the picture
  float score;
} ranked_picture;

// Starts zeroed, and is to be freed.
typedef struct {
  ranked_picture *all; // the highest score first
  size_t count;
} picture_ranking;

// Both replace the ranking by one of all pictures, and score by the correlation of sketches. The first takes
// the leak for a whole frame, under any mirror or quarter turn. The second looks for an upright picture
// anywhere in it.
rmk_status recognition_rank_whole(const known_picture *pictures, size_t count, const brightness_table *leak,
                                  picture_ranking *ranking);
rmk_status recognition_rank_parts(const known_picture *pictures, size_t count, const brightness_table *leak,
                                  picture_ranking *ranking);

// Scores some pictures anew, by the features that their thumbnails share with the leak, and sorts them.
rmk_status recognition_count_features(ledger_file *ledger, batcher *device, const picture *leak,
                                      ranked_picture *some, size_t count);

#endif
