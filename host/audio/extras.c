#include "audio/extras.h"

#include "audio/chunks.h"
#include <stdlib.h>

#define SEARCHED_BYTES ((size_t)16 << 20) // at a file's start, and in a list of tags
#define OGG_SEARCHED_BYTES 1024           // for the comments, which follow a short first packet
#define MAX_TAG_NAME 32                   // a longer one is cut
#define ID3_HEADER_SIZE 10                // of the tag, and of each frame

enum { FLAC_APPLICATION = 2, FLAC_COMMENTS = 4, FLAC_CUE_SHEET = 5, FLAC_PICTURE = 6, FLAC_IS_LAST = 0x80 };

// The tags that libsndfile carries over, as each format names them, and those that name the encoder.
static const char common[] =
    " INAM IART ICOP ICMT ICRD IPRD IGNR ITRK ISFT NAME AUTH ANNO info TIT2 TPE1 TALB TYER TDRC TRCK TCON "
    "COMM TSSE"
    " title copyright software artist comment date album license tracknumber genre encoder ";

static bool is_listed(const char *list, const char *word) {
  char padded_list[EXTRAS_SIZE + 4] = "", padded_word[MAX_TAG_NAME + 4] = "";
  append(padded_list, sizeof padded_list, ", %s,", list);
  append(padded_word, sizeof padded_word, ", %s,", word);
  return strstr(padded_list, padded_word) != NULL;
}

void extras_add(char list[EXTRAS_SIZE], const char *name, size_t length) {
  char word[MAX_TAG_NAME + 1] = "";
  append(word, sizeof word, "%.*s", (int)MIN(length, MAX_TAG_NAME), name);
  if (*word && !is_listed(list, word))
    append(list, EXTRAS_SIZE, "%s%s", *list ? ", " : "", word);
}

static void add_unless_common(char *list, const void *name, size_t length) {
  char word[MAX_TAG_NAME + 3] = "";
  append(word, sizeof word, " %.*s ", (int)MIN(length, MAX_TAG_NAME), (const char *)name);
  if (!strcasestr(common, word))
    extras_add(list, name, length);
}

// ID3 keeps the top bit of each byte clear in most sizes.
enum { WHOLE_BYTES = 8, SYNCHSAFE = 7 };

static size_t big_endian(const unsigned char *data, int width, int bits_per_byte) {
  size_t number = 0;
  for (int i = 0; i < width; i++)
    number = number << bits_per_byte | data[i];
  return number;
}

static size_t little_endian_32(const unsigned char *data) {
  return (size_t)data[3] << 24 | (size_t)data[2] << 16 | (size_t)data[1] << 8 | data[0];
}

// Vorbis comments: the encoder's name, a count, and texts of the form NAME=value, each after its length.
static void list_comments(const unsigned char *data, size_t size, char *list) {
  if (size < 4)
    return;
  size_t at = 4 + little_endian_32(data);
  size_t count = at + 4 <= size ? little_endian_32(data + at) : 0;
  for (at += 4; count-- && at + 4 <= size; at += 4 + little_endian_32(data + at)) {
    const unsigned char *name = data + at + 4, *end = memchr(name, '=', MIN(size - at - 4, MAX_TAG_NAME));
    if (!end)
      return;
    add_unless_common(list, name, (size_t)(end - name));
  }
}

// After the signature come blocks, each with a byte for its kind and three for its size.
static void list_flac(const unsigned char *data, size_t size, char *list) {
  static const char *const names[] = {[FLAC_APPLICATION] = "application data",
                                      [FLAC_CUE_SHEET] = "the cue sheet",
                                      [FLAC_PICTURE] = "pictures"};
  for (size_t at = 4; at + 4 <= size; at += 4 + big_endian(data + at + 1, 3, WHOLE_BYTES)) {
    unsigned kind = data[at] % FLAC_IS_LAST;
    if (kind == FLAC_COMMENTS)
      list_comments(data + at + 4, size - at - 4, list);
    else if (kind < COUNT_OF(names) && names[kind])
      extras_add(list, names[kind], strlen(names[kind]));
    if (data[at] & FLAC_IS_LAST)
      return;
  }
}

static void list_ogg(const unsigned char *data, size_t size, char *list) {
  static const char *const starts[] = {"\3vorbis", "OpusTags"};
  for (size_t i = 0; i < COUNT_OF(starts); i++) {
    const unsigned char *found = memmem(data, MIN(size, OGG_SEARCHED_BYTES), starts[i], strlen(starts[i]));
    if (found)
      list_comments(found + strlen(starts[i]), size - (size_t)(found - data) - strlen(starts[i]), list);
  }
}

// A frame's header has four bytes of name and four of size. Before version 3 it is laid out otherwise.
static void list_id3(const unsigned char *data, size_t size, char *list) {
  int version = data[3];
  if (version < 3) {
    extras_add(list, "the ID3 tag", SIZE_MAX);
    return;
  }
  size_t end = MIN(size, ID3_HEADER_SIZE + big_endian(data + 6, 4, SYNCHSAFE));
  for (size_t at = ID3_HEADER_SIZE; at + ID3_HEADER_SIZE <= end && data[at];) {
    add_unless_common(list, data + at, 4);
    at += ID3_HEADER_SIZE + big_endian(data + at + 4, 4, version > 3 ? SYNCHSAFE : WHOLE_BYTES);
  }
}

// A LIST chunk holds four bytes of type and then chunks of its own, which are listed instead.
static rmk_status list_chunk(const chunk *at, unsigned char *data, char *list) {
  size_t size = MIN(at->size, SEARCHED_BYTES);
  if (strcmp(at->name, "LIST") != 0 || size < 4) {
    if (strcmp(at->name, "(c) ") != 0) // AIFF's copyright, a common tag
      add_unless_common(list, at->name, strcspn(at->name, " "));
    return RMK_OK;
  }
  RMK_TRY(input_read(at->file, at->content, size, data));
  for (size_t i = 4; i + 8 <= size; i += 8 + round_up(little_endian_32(data + i + 4), 2))
    add_unless_common(list, data + i, 4);
  return RMK_OK;
}

static rmk_status list_lost(const input_file *file, bool copies_chunks, unsigned char *data, size_t size,
                            char *list) {
  chunk at = chunks_of(file);
  while (chunk_next(&at))
    if (chunk_is_extra(&at) && (!copies_chunks || chunk_is_digest(&at)))
      RMK_TRY(list_chunk(&at, data, list));
  if (at.format || size < ID3_HEADER_SIZE)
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
