// The parts of a JPEG that libjpeg passes over: segments that point beyond themselves, and what follows the
// picture.
//
// A marker is the byte 0xff and a code. Most start a segment: the marker, a big-endian length of 2 bytes that
// counts itself, and the content. A scan's coded data follows its segment.
#ifndef IMAGE_CODECS_JPEG_SEGMENTS_H
#define IMAGE_CODECS_JPEG_SEGMENTS_H

#include "base/bytes.h"
#include "image/codecs/raw_bytes.h"
#include "image/codecs/span.h"

#define MARKER_PREFIX 0xff
#define MARKER_SIZE 2
#define SEGMENT_HEADER_SIZE 4 // the marker and the length

// The codes, with the standard's names.
enum {
  MARKER_BASELINE_FRAME = 0xc0,    // SOF0
  MARKER_PROGRESSIVE_FRAME = 0xc2, // SOF2
  MARKER_FIRST_RESTART = 0xd0,     // RST0
  MARKER_START = 0xd8,             // SOI
  MARKER_END = 0xd9,               // EOI
  MARKER_SCAN = 0xda,              // SOS
  MARKER_QUANTISERS = 0xdb,        // DQT
  MARKER_FIRST_APPLICATION = 0xe0, // APP0
  MARKER_EXIF_OR_XMP = 0xe1,       // APP1
  MARKER_MPF = 0xe2,               // APP2, with the Multi-Picture Format's index of the pictures in the file
  MARKER_PHOTOSHOP = 0xed,         // APP13
  MARKER_COMMENT = 0xfe,           // COM
};

// An EXIF segment's content starts with this, terminator included, and goes on with a TIFF header.
#define EXIF_IDENTIFIER "Exif\0"
// So do those of XMP and of the index.
#define XMP_IDENTIFIER "http://ns.adobe.com/xap/1.0/"
#define MPF_IDENTIFIER "MPF"

// With its marker, at which `segment` points.
static inline size_t jpeg_segment_size(const unsigned char *segment) {
  return MARKER_SIZE + read_big_endian(segment + MARKER_SIZE, 2);
}

// The offset of one of a file's views, such as the halves of a stereo pair. View 0 is the main picture, at
// offset 0, and a view that the file lacks also gives 0. A gain map or a preview is not a view.
size_t jpeg_find_view(const bytes *file, unsigned number);

bool jpeg_has_index(span jpeg);

// The picture at a place in the index, from 1, and whether the index calls it a gain map. Its `data` is NULL
// past the last place.
span jpeg_listed_picture(const bytes *file, size_t entry, bool *is_gain_map);

// Appends some pictures to a file that ends with its main one. Its index had them at those rising places, and
// now lists them alone.
rmk_status jpeg_append_listed(bytes *file, const span *pictures, const size_t *entries, size_t count);

// With its end marker, or all of the bytes if they hold none.
size_t jpeg_stream_size(span jpeg);

// Whether the end marker follows a scan that ends at `at`, with only padding and further segments between.
bool jpeg_ends_soon(const bytes *file, size_t at);

// Whether a run of zeros leads up to `at` and goes on there. A download that was broken off may be filled up
// with zeros, and those decode without an error.
bool jpeg_is_zeros_around(const bytes *file, size_t at);

// Appends what `original` has from `end` on to `file`, whose header is a copy of the original's, and moves
// the offsets in its MPF index to match.
rmk_status jpeg_append_trailer(const bytes *original, size_t end, bytes *file);

// EXIF's number for how the picture is to be turned, from 1 (not at all) to 8.
unsigned jpeg_orientation(const bytes *file);

#endif
