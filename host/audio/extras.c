#include "audio/extras.h"

#include "audio/chunks.h"
#include <stdlib.h>

#define SEARCHED_BYTES ((size_t)16 << 20) // at a file's start, and in a list of tags
#define LONGEST_NAME 32

enum { FLAC_APPLICATION = 2, FLAC_COMMENTS = 4, FLAC_CUE_SHEET = 5, FLAC_PICTURE = 6, FLAC_IS_LAST = 0x80 };

// The tags that libsndfile carries over, as each format names them, and those that name the encoder.
static const char common[] =
    " INAM IART ICOP ICMT ICRD IPRD IGNR ITRK ISFT NAME AUTH ANNO info TIT2 TPE1 TALB TYER TDRC TRCK TCON "
    "COMM TSSE"
    " title copyright software artist comment date album license tracknumber genre encoder ";

void extras_add(char list[EXTRAS_SIZE], const char *name, size_t length) {
  char word[LONGEST_NAME + 1] = "";
  append(word, sizeof word, "%.*s", (int)MIN(length, LONGEST_NAME), name);
  if (!strstr(list, word))
    append(list, EXTRAS_SIZE, "%s%s", *list ? ", " : "", word);
}

static void add_unless_common(char *list, const void *name, size_t length) {
  char word[LONGEST_NAME + 3] = "";
  append(word, sizeof word, " %.*s ", (int)MIN(length, LONGEST_NAME), (const char *)name);
  if (!strcasestr(common, word))
    extras_add(list, name, length);
}

// `step` is 1 if the first byte is the highest and -1 if the last is.
static size_t number_in(const unsigned char *data, int width, int step, int bits) {
  size_t number = 0;
  for (int i = 0; i < width; i++)
    number = number << bits | data[step > 0 ? i : width - 1 - i];
  return number;
}

// Vorbis comments: the encoder's name, a count, and texts of the form NAME=value, each after its length.
static void list_comments(const unsigned char *data, size_t size, char *list) {
  size_t at = size < 4 ? size : 4 + number_in(data, 4, -1, 8);
  size_t count = at + 4 <= size ? number_in(data + at, 4, -1, 8) : 0;
  for (at += 4; count-- && at + 4 <= size; at += 4 + number_in(data + at, 4, -1, 8)) {
    const unsigned char *name = data + at + 4, *end = memchr(name, '=', MIN(size - at - 4, LONGEST_NAME));
    if (!end)
      return;
    add_unless_common(list, name, (size_t)(end - name));
  }
}

static void list_flac(const unsigned char *data, size_t size, char *list) {
  static const char *const names[] = {[FLAC_APPLICATION] = "application data",
                                      [FLAC_CUE_SHEET] = "the cue sheet",
                                      [FLAC_PICTURE] = "pictures"};
  for (size_t at = 4; at + 4 <= size;
       at = data[at] & FLAC_IS_LAST ? size : at + 4 + number_in(data + at + 1, 3, 1, 8)) {
    unsigned kind = data[at] % FLAC_IS_LAST;
    if (kind == FLAC_COMMENTS)
      list_comments(data + at + 4, size - at - 4, list);
    else if (kind < COUNT_OF(names) && names[kind])
      extras_add(list, names[kind], strlen(names[kind]));
  }
}

static void list_ogg(const unsigned char *data, size_t size, char *list) {
  static const char *const starts[] = {"\3vorbis", "OpusTags"};
  for (size_t i = 0; i < COUNT_OF(starts); i++) {
    const unsigned char *found = memmem(data, MIN(size, 1024), starts[i], strlen(starts[i]));
    if (found)
      list_comments(found + strlen(starts[i]), size - (size_t)(found - data) - strlen(starts[i]), list);
  }
}

// Its sizes have 7 bits to a byte, but for those of frames before version 4.
static void list_id3(const unsigned char *data, size_t size, char *list) {
  size_t end = MIN(size, 10 + number_in(data + 6, 4, 1, 7));
  if (data[3] < 3)
    extras_add(list, "the ID3 tag", SIZE_MAX);
  for (size_t at = 10; data[3] >= 3 && at + 10 <= end && data[at];
       at += 10 + number_in(data + at + 4, 4, 1, data[3] > 3 ? 7 : 8))
    add_unless_common(list, data + at, 4);
}

static rmk_status list_chunk(const chunk *at, unsigned char *data, char *list) {
  size_t size = MIN(at->size, SEARCHED_BYTES);
  if (strcmp(at->name, "LIST") != 0 || size < 4) {
    if (strcmp(at->name, "(c) ") != 0)
      add_unless_common(list, at->name, strcspn(at->name, " "));
    return RMK_OK;
  }
  RMK_TRY(input_read(at->file, at->content, size, data));
  for (size_t i = 4; i + 8 <= size; i += 8 + round_up(number_in(data + i + 4, 4, -1, 8), 2))
    add_unless_common(list, data + i, 4);
  return RMK_OK;
}

static rmk_status list_lost(const input_file *file, bool copies_chunks, unsigned char *data, size_t size,
                            char *list) {
  chunk at = chunks_of(file);
  while (chunk_next(&at))
    if (chunk_is_extra(&at) && (!copies_chunks || chunk_is_digest(&at)))
      RMK_TRY(list_chunk(&at, data, list));
  if (at.format || size < 10)
    return RMK_OK;
  RMK_TRY(input_read(file, 0, size, data));
  if (memcmp(data, "fLaC", 4) == 0)
    list_flac(data, size, list);
  else if (memcmp(data, "OggS", 4) == 0)
    list_ogg(data, size, list);
  else if (memcmp(data, "ID3", 3) == 0)
    list_id3(data, size, list);
  return RMK_OK;
}

rmk_status extras_list_lost(const input_file *file, bool copies_chunks, char list[EXTRAS_SIZE]) {
  unsigned char *data;
  size_t size = MIN(file->size, SEARCHED_BYTES);
  RMK_TRY(ALLOCATE(data, size + 8));
  rmk_status status = list_lost(file, copies_chunks, data, size, list);
  free(data);
  return status;
}
