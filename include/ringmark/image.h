// libringmark-image: marks on image files in memory. A marked file keeps its format and metadata, and its
// mark has been read back from the very bytes that it is returned in. The rules of status.h hold here too.
#ifndef RINGMARK_IMAGE_H
#define RINGMARK_IMAGE_H

#include <ringmark/mark.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct rmk_file_marker rmk_file_marker;

#define RMK_MAX_THREADS 256

typedef struct rmk_file_marker_options {
  size_t struct_size;
  rmk_scheme scheme;
  size_t threads;    // that one call works on; by default one more than the cores
  size_t max_pixels; // a larger image fails, from its header; by default 200 million
  // For the marker's own engines. Their notes come on any thread that works for it.
  const rmk_engine_options *engine;
} rmk_file_marker_options;
#define RMK_FILE_MARKER_OPTIONS_INIT                                                                         \
  { .struct_size = sizeof(rmk_file_marker_options) }

// Unlike an engine, a file marker may be used by any number of threads at once, whose images then share
// batches.
RMK_API rmk_status rmk_file_marker_create(const rmk_key *key, const rmk_file_marker_options *options,
                                          rmk_file_marker **marker);
// No call may still be using it.
RMK_API void rmk_file_marker_destroy(rmk_file_marker *marker);
// The device that it works on.
RMK_API rmk_status rmk_file_marker_describe(const rmk_file_marker *marker, rmk_device_info *info);

// What became of one file.
typedef enum rmk_outcome {
  RMK_OUTCOME_FAILED = 1,  // the file is damaged or over a limit, or the device or the disk failed
  RMK_OUTCOME_SKIPPED = 2, // sound but left alone: no image that we can mark, too small, or already marked
  RMK_OUTCOME_MARKED = 3,
  RMK_OUTCOME_FINISHED = 4, // an earlier run has already made its output
  RMK_OUTCOME_FOUND = 5,
  RMK_OUTCOME_NO_MARK = 6,
} rmk_outcome;

// What a ledger holds of one marked file. Only the library makes these, and later releases add fields at the
// end.
typedef struct rmk_record {
  rmk_payload payload;
  const char *path, *output_path;            // in full; each "" for a file that had none
  const char *recipient;                     // or NULL
  const char *time;                          // as 2026-01-31T23:59:59Z
  const char *source_sha256, *output_sha256; // in hex
  size_t width, height;
  const void *thumbnail; // a small JPEG of the source
  size_t thumbnail_size;
  int64_t number;     // rises with time; 0 in the result of marking
  const char *key_id; // as rmk_key_id() gives it
  // Its recipient and paths were erased. It stays because other records have its payload, and would else get
  // the blame.
  bool is_forgotten;
  unsigned fingerprint_version; // 0 if its copy has no fingerprint
  rmk_fingerprint fingerprint;
} rmk_record;

// Whether the picture around a mark is the recorded one.
typedef enum rmk_match {
  RMK_MATCH_UNKNOWN = 0, // there is no record, or too little of the picture to tell
  RMK_MATCH_YES = 1,
  RMK_MATCH_NO = 2, // so the mark may have been copied onto it
} rmk_match;

// One mark in a file. Only the library makes these, and later releases add fields at the end.
typedef struct rmk_find {
  // As in rmk_detection:
  rmk_payload payload;
  double score, rotation, scale, aspect;
  bool mirrored, inverted;
  double map[3][3];
  size_t period;
  rmk_region region;
  unsigned frame; // or page, from 1; 0 if the file has only one
  // Finds with the same `picture`, from 1, lie one over the other. Where the ledger shows the order in which
  // they were made, `layer` is 1 for the first, 2 for the next, and so on. Otherwise it is 0.
  unsigned picture, layer;
  // With a ledger: every record that fits, the oldest first. The evidence cannot tell them apart. Unless the
  // picture is a recorded one, each recipient of the payload has one record here, the closest.
  const rmk_record *const *records;
  size_t record_count;
  size_t recipient_count; // among those records; having none named counts as one
  rmk_match match;
  // If asked for: a small upright JPEG of its frame, and the region in that one's pixels.
  const void *preview;
  size_t preview_size, preview_width, preview_height;
  rmk_region preview_region;
} rmk_find;

// Only the library makes these, and later releases add fields at the end. What does not apply is zero.
typedef struct rmk_file_result {
  rmk_outcome outcome;
  rmk_status status;   // the cause of RMK_OUTCOME_FAILED
  const char *reason;  // why it failed or was skipped; otherwise what else changed or is of note. Never NULL
  rmk_payload payload; // that was embedded or found
  // Of a file that was marked:
  const void *data; // its bytes, unless they were written to output_path
  size_t size;
  double psnr;     // in dB, against the range that the picture's samples use
  double strength; // as it was finally used
  // Of a search, as in the first of `finds`:
  double score, rotation, scale, aspect;
  bool mirrored, inverted;
  double map[3][3];
  size_t period;
  rmk_region region;
  unsigned frame; // or page, that holds the mark, from 1; 0 if the file has only one
  // Of a file on disk:
  bool is_named; // its path was given as such, and not met in a folder
  const char *path;
  const char *output_path; // if it is marked or finished
  // With a ledger: the record that was made, or the first find's newest. It is NULL if that has none, and
  // also if its records are of several recipients.
  const rmk_record *record;
  rmk_match match;
  // If asked for: a small upright JPEG of a picture in which a mark was found, and the region in its pixels.
  const void *preview;
  size_t preview_size, preview_width, preview_height;
  rmk_region preview_region;
  // The highest score comes first, except that of the marks in one picture, the one that was made last does.
  const rmk_find *const *finds;
  size_t find_count;
  const char *sha256; // of a file that was searched with a ledger or for previews, in hex
  // In a run for many recipients, whose copy this is. NULL if the source itself failed or was skipped, which
  // is told once for them all.
  const char *recipient;
  // Of a file that was marked: an unmarked picture of a usable size, or a clip, stays inside it.
  bool holds_unmarked_copy;
} rmk_file_result;

// Frees a result of the two functions below.
RMK_API void rmk_file_result_destroy(rmk_file_result *result);

// How to look for an earlier mark of the same key, which makes a file be skipped.
typedef enum rmk_precheck {
  RMK_PRECHECK_AUTO = 0,  // full with a ledger, and otherwise by the image's size
  RMK_PRECHECK_QUICK = 1, // only at its own size and angle
  RMK_PRECHECK_FULL = 2,  // after any edit that a search covers
} rmk_precheck;

typedef enum rmk_format {
  RMK_FORMAT_SAME = 0, // as the source
  RMK_FORMAT_JPEG = 1,
  RMK_FORMAT_PNG = 2,
  RMK_FORMAT_WEBP = 3,
  RMK_FORMAT_AVIF = 4,
} rmk_format;

#define RMK_MIN_STRENGTH 0.1

typedef struct rmk_embed_options {
  size_t struct_size;
  double strength; // by default 1; at most tripled where a mark does not read back
  rmk_precheck precheck;
  rmk_format format; // a file in another is converted: turned upright, with its EXIF, XMP and ICC
  bool spares_white; // pure white stays as it is, and carries none of the mark
  // The path of a ledger, which is created if need be. Each marked file is then recorded there, durably,
  // before it is given out. One that has no payload gets an ID, which is the same whenever the ledger, key,
  // recipient, name and source are.
  const char *ledger;
  const char *recipient; // for the record
  // Remove the unmarked previews, copies and clips that a file carries, and what declares them. Gain maps and
  // depth maps stay.
  bool strips_previews;
  uint8_t padding[7];
  // A copy with a recipient also gets a fingerprint, by which trace.h names it once its mark is gone. This
  // leaves that out.
  bool omits_fingerprint;
  uint8_t more_padding[7];
} rmk_embed_options;
#define RMK_EMBED_OPTIONS_INIT                                                                               \
  { .struct_size = sizeof(rmk_embed_options) }

#define RMK_MOST_FRAMES 16 // or pages, that are searched in one file
#define RMK_MAX_FINDS 100  // in one file

typedef struct rmk_detect_options {
  size_t struct_size;
  rmk_search search;
  const char *ledger; // the path of one in which to look up each payload that is found
  bool makes_previews;
  uint8_t padding[7];
  // Go on after the first find, as rmk_detect_all() does, and through every frame. A ledger or a deep search
  // implies it.
  bool finds_all;
  uint8_t more_padding[7];
} rmk_detect_options;
#define RMK_DETECT_OPTIONS_INIT                                                                              \
  { .struct_size = sizeof(rmk_detect_options) }

// The bytes of an image file, or else pixels. Both are only read. docs/command-line.md lists the formats.
typedef struct rmk_file {
  size_t struct_size;
  const void *data;
  size_t size;
  rmk_payload payload; // to embed. With none and no ledger, the tile scheme embeds 8 bytes of zeros
  const char *name;    // for a ledger; may be NULL
  // If set, there is no `data`. Any layout but RMK_JPEG_BLOCKS gets all that a lossless file would, such as
  // the read-back and a record. The result's `data` are the marked pixels, packed.
  const rmk_image *pixels;
} rmk_file;
#define RMK_FILE_INIT                                                                                        \
  { .struct_size = sizeof(rmk_file) }

// These mark or search `count` files, and give each a result of its own. One file's failure is in its result,
// and touches no other. The call itself fails only for its arguments or for want of memory, and then gives no
// results.
RMK_API rmk_status rmk_embed_files(rmk_file_marker *marker, const rmk_embed_options *options,
                                   const rmk_file *files, size_t count, rmk_file_result **results);
RMK_API rmk_status rmk_detect_files(rmk_file_marker *marker, const rmk_detect_options *options,
                                    const rmk_file *files, size_t count, rmk_file_result **results);

typedef struct rmk_render_options {
  size_t struct_size;
  bool grey;
  size_t max_pixels; // as for a file marker
} rmk_render_options;
#define RMK_RENDER_OPTIONS_INIT                                                                              \
  { .struct_size = sizeof(rmk_render_options) }

// Decodes a file as a viewer shows it: upright, over white, in packed 8-bit grey or RGB. The pixels are for
// rmk_free(). A file that is no image of ours is RMK_ERROR_UNSUPPORTED.
RMK_API rmk_status rmk_render(const void *data, size_t size, const rmk_render_options *options,
                              rmk_image *image);

// A PNG file of 8-bit grey or RGB pixels, with or without alpha. The bytes are for rmk_free().
RMK_API rmk_status rmk_encode_png(const rmk_image *image, void **data, size_t *size);

// Frees what the two functions above give.
RMK_API void rmk_free(void *memory);

#ifdef __cplusplus
}
#endif
#endif
