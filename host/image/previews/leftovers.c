#include "image/previews/leftovers.h"

#include "image/previews/inner_pictures.h"

#define MIN_USEFUL_SIDE 512 // a smaller picture is a thumbnail, unless it is half as large as the main one

void leftovers_add_picture(leftovers *found, size_t width, size_t height) {
  if (MIN(width, height) > MIN(found->width, found->height)) {
    found->width = width;
    found->height = height;
  }
}

// By the first box of an MP4 or QuickTime file.
bool leftovers_hold_clip(const bytes *file) {
  span all = span_of(file);
  return span_holds(all, "ftypmp4") || span_holds(all, "ftypisom") || span_holds(all, "ftypqt  ");
}

// The scan starts at the second byte, to pass over the main picture.
void leftovers_scan(const bytes *file, leftovers *found) {
  picture_scan scan = {.within = span_from(span_of(file), 1)};
  for (inner_picture inner; scan_next_picture(&scan, &inner);)
    if (!inner.is_map)
      leftovers_add_picture(found, inner.width, inner.height);
  found->has_clip = found->has_clip || leftovers_hold_clip(file);
  found->has_signature = span_holds(span_of(file), "jumdc2pa"); // the JUMBF box of a store of C2PA manifests
}

bool leftovers_note(const leftovers *found, size_t long_side, char note[NOTE_SIZE]) {
  bool has_picture = MIN(found->width, found->height) >= RMK_MIN_IMAGE_SIDE &&
                     MAX(found->width, found->height) >= MIN(MIN_USEFUL_SIDE, long_side / 2);
  if (has_picture)
    note_add(note, "an unmarked picture of %zux%zu stays inside it", found->width, found->height);
  if (found->has_clip)
    note_add(note, "an unmarked video clip stays inside it");
  if (found->has_signature)
    note_add(note, "its content signature (C2PA) no longer verifies");
  return has_picture || found->has_clip;
}
