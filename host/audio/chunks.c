#include "audio/chunks.h"

#define UNKNOWN_LENGTH 0x7fff0000 // and above: what a program writes when it cannot seek back
#define PADDING_BYTES 8           // by which writers miscount the sound

typedef struct chunk_format {
  const char *signature;
  size_t first;                // the place of the first chunk
  size_t name_size, size_size; // in a chunk's header
  size_t alignment;
  size_t total_at, total_size; // where the file has its own size, if it has
  bool big_endian;
  bool counts_header; // in a size
} chunk_format;

static const chunk_format formats[] = {
    {"RIFF", 12, 4, 4, 2, 4, 4, false, false},  {"RIFX", 12, 4, 4, 2, 4, 4, true, false},
    {"RF64", 12, 4, 4, 2, 20, 8, false, false}, {"FORM", 12, 4, 4, 2, 4, 4, true, false},
    {"riff", 40, 16, 8, 8, 16, 8, false, true}, {"caff", 8, 4, 8, 1, 0, 0, true, false}};

static size_t byte_shift(const chunk_format *format, size_t width, size_t i) {
  return 8 * (format->big_endian ? width - 1 - i : i);
}

// 0 past the end.
static size_t number_at(const chunk *at, size_t place, size_t width) {
  unsigned char data[8];
  size_t number = 0;
  for (size_t i = input_read(at->file, place, width, data) == RMK_OK ? 0 : width; i < width; i++)
    number |= (size_t)data[i] << byte_shift(at->format, width, i);
  return number;
}

chunk chunks_of(const input_file *file) {
  chunk at = {.file = file};
  for (size_t i = 0; input_read(file, 0, 4, at.name) == RMK_OK && i < COUNT_OF(formats); i++)
    if (strcmp(at.name, formats[i].signature) == 0) {
      at.format = &formats[i];
      at.next = formats[i].first;
    }
  return at;
}

static bool is_one_of(const chunk *at, const char *names) {
  for (; *names; names += 4)
    if (memcmp(at->name, names, 4) == 0)
      return true;
  return false;
}

static bool is_sound(const chunk *at) { return is_one_of(at, "dataSSND"); }

bool chunk_next(chunk *at) {
  const chunk_format *format = at->format;
  size_t header = format ? format->name_size + format->size_size : 0;
  if (!format || at->next + header > at->file->size || input_read(at->file, at->next, 4, at->name) != RMK_OK)
    return false;
  for (size_t i = 0; i < 4; i++)
    if (at->name[i] < ' ' || at->name[i] > '~')
      return false;
  at->start = at->next;
  at->content = at->start + header;
  at->size = number_at(at, at->start + format->name_size, format->size_size);
  at->size -= format->counts_header ? MIN(header, at->size) : 0;
  if (is_one_of(at, "ds64"))
    at->long_size = number_at(at, at->content + 8, 8);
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
  size_t end = to->position, total = format->counts_header ? end : end - 8;
  for (size_t i = 0; i < format->total_size; i++)
    data[i] = (unsigned char)(total >> byte_shift(format, format->total_size, i));
  to->position = format->total_at;
  RMK_TRY(output_write(to, data, format->total_size));
  to->position = end;
  return RMK_OK;
}
