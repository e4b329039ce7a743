// Marks one file on disk, unless that is done already or would lose another file.
//
// # Replacing and resuming
//
// A run keeps no journal. It may be killed at any moment and started again, so whatever lies in an output's
// place must tell by itself whether it is finished, may be replaced, or is somebody's original. Two facts
// make that possible. An output bears a *stamp* (stamp.h), a keyed hash of its source, its settings and its
// own bytes. And marking is deterministic, so where a copy or the file system has dropped the stamp, making
// the output again tells the same (proof.h).
//
// ## Before anything is written
//
// rmk_embed_folder() locks the output's tree, so no other run writes there. destination_check() refuses an
// output that would be an input, or lie among them.
//
// ## What is in the output's place
//
// embed_file() takes the first of these that holds.
//
// 1. Its stamp is the one that the wanted output would get. It is finished, and nothing is marked. So it is
//    if it is the one that version 1.1 would have given it, though it then has no fingerprint.
// 2. Otherwise the source is marked, in memory. If the file has those very bytes, it is finished.
// 3. There is no file, or it is empty, or the run is forced. The output is written.
// 4. Its stamp shows this key and this source, with other settings. It is an unchanged output, and is
//    replaced.
// 5. It has no stamp, or version 1.0's, which covers the settings too. proof_find() reads the payload from
//    its mark, guesses the settings, and tries to make the stamp or the file again. If that works, the file
//    is finished or replaced, as its settings are the wanted ones or not.
// 6. It may be an original. It stays, and the source fails.
//
// If the source fails, an earlier output stays too, as it may be the last good copy.
//
// ## Writing
//
// The output is written and stamped with no name. The caller's thread then takes all that are ready together.
// tasks_record() commits their records to the ledger, and tasks_commit() syncs their data, names them, and
// syncs their folders. Only then are they reported. So a crash leaves no half of a file, and no output
// without its record. It may leave a record without its output, which the next run makes with the same ID.
#ifndef ARCHIVE_EMBED_FILE_H
#define ARCHIVE_EMBED_FILE_H

#include "archive/image_destination.h"
#include "archive/source_file.h"
#include "archive/task.h"

typedef struct {
  rmk_file_marker *marker;
  destination output;
  rmk_embed_options how;
  bool force, keeps_dates;
  ledger_file ledger; // open only on rank 0; the others have its salt
} embed_settings;

// Leaves the output for tasks_commit().
rmk_status embed_file(embed_settings *settings, source_file *source, file_task *task);

#endif
