#include "image/previews/erasing.h"

#include "image/codecs/exif.h"
#include "image/codecs/raw_bytes.h"
#include "image/codecs/tiff_tags.h"
#include "image/previews/inner_pictures.h"
#include <tiff.h>

#define UNUSED_RESOURCE 4999 // the last of the numbers that Photoshop leaves to plug-ins

// Each of Photoshop's resources starts with "8BIM" and its number (2).
static void disown_photoshop_thumbnails(unsigned char *data, size_t size) {
  static const char *const thumbnails[] = {"8BIM\x04\x09", "8BIM\x04\x0c"};
  for (size_t i = 0; i < COUNT_OF(thumbnails); i++) {
    size_t at = span_find((span){data, size}, thumbnails[i]);
    if (at < size)
      write_big_endian(data + at + strlen("8BIM"), 2, UNUSED_RESOURCE);
  }
}

void erase_pictures(unsigned char *data, size_t size) {
  picture_scan scan = {.within = {data, size}};
  for (inner_picture found; scan_next_picture(&scan, &found);)
    if (!found.is_map)
      memset(data + found.at, found.form == INNER_BASE64 ? ' ' : 0, inner_picture_size(scan.within, &found));
  disown_photoshop_thumbnails(data, size);
}

// Its first value; 0 if the directory lacks the tag.
static size_t number_in(const tiff_view *view, unsigned number) {
  tiff_tag tag;
  if (!tiff_find_tag(view, number, &tag))
    return 0;
  return tiff_number(view, tag.value, tag.type == TIFF_SHORT ? 2 : MIN(tag.size, view->word));
}

static void erase_range(unsigned char *data, size_t size, size_t at, size_t length) {
  if (at && at < size)
    memset(data + at, 0, MIN(length, size - at));
}

// The second directory describes the thumbnail, as a JPEG or as one strip of pixels.
static void erase_thumbnail(unsigned char *data, size_t size) {
  tiff_view first, second;
  if (!tiff_view_of(data, size, &first) || !tiff_count_tags(&first, first.directory))
    return;
  size_t link = first.directory + tiff_count_size(&first) +
                tiff_count_tags(&first, first.directory) * tiff_entry_size(&first);
  second = first;
  second.directory = tiff_number(&first, link, first.word);
  if (!second.directory || second.directory == first.directory)
    return;
  erase_range(data, size, number_in(&second, TIFFTAG_JPEGIFOFFSET),
              number_in(&second, TIFFTAG_JPEGIFBYTECOUNT));
  erase_range(data, size, number_in(&second, TIFFTAG_STRIPOFFSETS),
              number_in(&second, TIFFTAG_STRIPBYTECOUNTS));
  erase_range(data, size, link, first.word);
}

void erase_in_exif(unsigned char *data, size_t size) {
  size_t start = exif_start(data, size);
  erase_thumbnail(data + start, size - start);
  erase_pictures(data, size);
}

static void erase_in_directory(const tiff_view *view, size_t directory, unsigned char *data) {
  for (size_t i = 0; i < tiff_count_tags(view, directory); i++) {
    tiff_tag tag;
    if (!tiff_read_tag(view, directory, i, &tag))
      continue;
    if (tag.number == TIFFTAG_XMLPACKET)
      erase_in_xmp(data + tag.value, tag.size, XMP_LOST_PREVIEWS);
    else
      erase_pictures(data + tag.value, tag.size);
  }
}

void erase_in_tiff(unsigned char *data, size_t size) {
  tiff_view view;
  if (!tiff_view_of(data, size, &view))
    return;
  erase_in_directory(&view, view.directory, data);
  erase_in_directory(&view, number_in(&view, TIFFTAG_EXIFIFD), data);
}
