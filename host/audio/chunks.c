#include "audio/chunks.h"

#define UNKNOWN_LENGTH 0x7fff0000 // and above: what a program writes when it cannot seek back
#define PADDING_BYTES 8           // by which writers miscount the sound
#define ID_SIZE 4            // the letters of a signature or a name; Wave64's longer names start with as many
#define OUTER_HEADER_SIZE 8  // the file's signature and size, which that size mostly leaves out
#define DS64_SOUND_SIZE_AT 8 // in the content of RF64's chunk of 64-bit sizes

typedef struct chunk_format {
  const char *signature;
  size_t first;                // the place of the first chunk
  size_t name_size, size_size; // in a chunk's header
  size_t alignment;
  size_t total_at, total_size; // where the file has its own size, if it has
  bool big_endian;
  bool counts_header; // a size includes the header that holds it
} chunk_format;

#define IFF_CHUNKS .first = 12, .name_size = 4, .size_size = 4, .alignment = 2

static const chunk_format formats[] = {
    {"RIFF", IFF_CHUNKS, .total_at = 4, .total_size = 4}, // WAV
    {"RIFX", IFF_CHUNKS, .total_at = 4, .total_size = 4, .big_endian = true},
    {"RF64", IFF_CHUNKS, .total_at = 20, .total_size = 8},
    {"FORM", IFF_CHUNKS, .total_at = 4, .total_size = 4, .big_endian = true}, // AIFF
    // Wave64
    {"riff", .first = 40, .name_size = 16, .size_size = 8, .alignment = 8, .total_at = 16, .total_size = 8,
     .counts_header = true},
    {"caff", .first = 8, .name_size = 4, .size_size = 8, .alignment = 1, .big_endian = true},
};

static size_t byte_shift(const chunk_format *format, size_t width, size_t i) {
  return 8 * (format->big_endian ? width - 1 - i : i);
}

// 0 past the end.
static size_t number_at(const chunk *at, size_t place, size_t width) {
  unsigned char data[8];
  if (input_read(at->file, place, width, data) != RMK_OK)
    return 0;
  size_t number = 0;
  for (size_t i = 0; i < width; i++)
    number |= (size_t)data[i] << byte_shift(at->format, width, i);
  return number;
}

chunk chunks_of(const input_file *file) {
  chunk at = {.file = file};
  if (input_read(file, 0, ID_SIZE, at.name) != RMK_OK)
    return at;
  for (size_t i = 0; i < COUNT_OF(formats); i++)
    if (strcmp(at.name, formats[i].signature) == 0) {
      at.format = &formats[i];
      at.next = formats[i].first;
    }
  return at;
}

// `names` has them one after another, with nothing between.
static bool is_one_of(const chunk *at, const char *names) {
  for (; *names; names += ID_SIZE)
    if (memcmp(at->name, names, ID_SIZE) == 0)
      return true;
  return false;
}

static bool is_sound(const chunk *at) { return is_one_of(at, "dataSSND"); }

bool chunk_next(chunk *at) {
  const chunk_format *format = at->format;
  if (!format)
    return false;
  size_t header = format->name_size + format->size_size;
  if (at->next + header > at->file->size || input_read(at->file, at->next, ID_SIZE, at->name) != RMK_OK)
    return false;
  for (size_t i = 0; i < ID_SIZE; i++)
    if (at->name[i] < ' ' || at->name[i] > '~')
      return false;
  at->start = at->next;
  at->content = at->start + header;
  at->size = number_at(at, at->start + format->name_size, format->size_size);
  if (format->counts_header)
    at->size -= MIN(header, at->size);
  if (is_one_of(at, "ds64"))
    at->long_size = number_at(at, at->content + DS64_SOUND_SIZE_AT, sizeof(uint64_t));
  if (is_sound(at) && at->long_size)
    at->size = at->long_size;
  at->next = round_up(at->content + MIN(at->size, at->file->size), format->alignment);
  return true;
}

bool chunk_is_extra(const chunk *at) {
  return !is_sound(at) && at->next <= round_up(at->file->size, at->format->alignment) &&
         !is_one_of(at, "fmt factds64COMMFVERdescpaktkukichanCHANPEAKpeakJUNKjunkPAD FLLRfree");
}

bool chunk_is_digest(const chunk *at) { return is_one_of(at, "MD5 levlovvwC2PA"); }

bool chunks_are_cut_off(const input_file *file) {
  for (chunk at = chunks_of(file); chunk_next(&at);) {
    bool is_unknown =
        at.format->size_size == 4 && !at.long_size ? at.size >= UNKNOWN_LENGTH : at.size > INT64_MAX / 2;
    if (is_sound(&at))
      return !is_unknown && at.size > file->size - at.content + PADDING_BYTES;
  }
  return false;
}

static rmk_status pad(output_file *to, size_t alignment) {
  return output_write(to, (char[8]){0}, round_up(to->position, alignment) - to->position);
}

static rmk_status copy_one(const chunk *at, output_file *to) {
  char piece[1 << 16];
  for (size_t from = at->start, end = at->content + at->size; from < end; from += sizeof piece) {
    RMK_TRY(input_read(at->file, from, MIN(sizeof piece, end - from), piece));
    RMK_TRY(output_write(to, piece, MIN(sizeof piece, end - from)));
  }
  return pad(to, at->format->alignment);
}

rmk_status chunks_copy(const input_file *from, output_file *to) {
  chunk at = chunks_of(from);
  const chunk_format *format = at.format;
  RMK_TRY(pad(to, format->alignment));
  while (chunk_next(&at))
    if (chunk_is_extra(&at) && !chunk_is_digest(&at))
      RMK_TRY(copy_one(&at, to));
  unsigned char data[8];
  size_t end = to->position, total = format->counts_header ? end : end - OUTER_HEADER_SIZE;
  for (size_t i = 0; i < format->total_size; i++)
    data[i] = (unsigned char)(total >> byte_shift(format, format->total_size, i));
  to->position = format->total_at;
  RMK_TRY(output_write(to, data, format->total_size));
  to->position = end;
  return RMK_OK;
}
