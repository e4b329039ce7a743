// libringmark-image: traces a leak to its records by comparing it with the original, even if its mark has
// been removed. docs/tracing.md describes it.
#ifndef RINGMARK_TRACE_H
#define RINGMARK_TRACE_H

#include <ringmark/image.h>

#ifdef __cplusplus
extern "C" {
#endif

// For one leak, whatever it holds: the chance that a suspect who is not ambiguous is named, though no copy of
// that picture that was given to the same recipient had a part in it, is lower.
#define RMK_MAX_FALSE_CHANCE 1e-9

// A small upright JPEG.
typedef struct rmk_preview {
  const void *data;
  size_t size;
} rmk_preview;

// A recorded picture that a leak shows. Only the library makes these and the next two, and later releases add
// fields at the end.
typedef struct rmk_original {
  const char *path;   // where it was found; "" if it was given in memory
  const char *sha256; // in hex; it is the ledger's
  unsigned frame;     // or page of the leak, from 1; 0 if that has only one
  // As in an rmk_comparison:
  double likeness, coverage, rotation, scale;
  bool mirrored;
  size_t record_count;      // of this picture and key
  size_t fingerprint_count; // of those, the ones that have a fingerprint
  // If there are any: the score from which one is named, and the highest score below that, or else 0.
  double threshold, highest_unnamed;
  // If asked for: the original, the leak as it is, and the leak laid over the original's frame.
  rmk_preview preview, leak_preview, registered_preview;
} rmk_original;

typedef enum rmk_evidence {
  RMK_EVIDENCE_FINGERPRINT = 1,
  RMK_EVIDENCE_PAYLOAD = 2, // of the tile, where no fingerprint tells whose that is
} rmk_evidence;

// A record whose copy had a part in the leak.
typedef struct rmk_suspect {
  const rmk_record *record;
  const rmk_original *original;
  rmk_evidence evidence;
  double score; // in standard deviations
  // At least the chance that evidence of this kind and strength would name any record that had no part.
  double chance;
  // Other copies may bear the same mark, so the evidence does not show that it was this one. `chance` is
  // then 1.
  bool is_ambiguous;
} rmk_suspect;

typedef struct rmk_trace_result {
  rmk_outcome outcome; // RMK_OUTCOME_FOUND if there is a suspect; or NO_MARK, SKIPPED or FAILED
  rmk_status status;   // the cause of RMK_OUTCOME_FAILED
  const char *reason;  // why it failed, was skipped or names nobody; otherwise what is of note. Never NULL
  const char *path;    // of a leak on disk, or NULL
  bool is_named;       // its path was given as such, and not met in a folder
  const char *sha256;  // of the leak, in hex; NULL unless it was traced
  const rmk_original *const *originals; // those that have suspects come first
  size_t original_count;
  const rmk_suspect *const *suspects; // those that are not ambiguous come first, and then the highest score
  size_t suspect_count;
} rmk_trace_result;

typedef struct rmk_trace_options {
  size_t struct_size;
  const char *ledger; // its path, which is required. One of schema 1 is upgraded, if it can be written
  // By default an original is where its records say. One of these two gives the only original to try, or the
  // first a folder that is searched too. An original counts only if its digest is a recorded one.
  const char *original;
  const rmk_file *original_file;
  // For rmk_trace_folders(). It gets each leak's result, which lasts until it returns, in the order of the
  // paths' bytes. False ends the call with RMK_ERROR_STOPPED.
  bool (*on_result)(void *context, const rmk_trace_result *result);
  void (*on_note)(void *context, const char *text); // gets a line on what looks like a slip; may be NULL
  void *context;                                    // for both, which run on the caller's thread
  bool makes_previews;
  uint8_t padding[7];
} rmk_trace_options;
#define RMK_TRACE_OPTIONS_INIT                                                                               \
  { .struct_size = sizeof(rmk_trace_options) }

// Traces `count` leaks in memory, and gives each a result of its own. One leak's failure is in its result; an
// original that has moved or changed is such a failure. If the call itself fails, it gives no results.
RMK_API rmk_status rmk_trace_files(rmk_file_marker *marker, const rmk_trace_options *options,
                                   const rmk_file *leaks, size_t count, rmk_trace_result **results);
RMK_API void rmk_trace_result_destroy(rmk_trace_result *result);

// Traces `count` files, or all files below those that are folders.
RMK_API rmk_status rmk_trace_folders(rmk_file_marker *marker, const char *const *paths, size_t count,
                                     const rmk_trace_options *options);

#ifdef __cplusplus
}
#endif
#endif
