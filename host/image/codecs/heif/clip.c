// Each track has three tables in trak/mdia/minf/stbl. They are full boxes, and all their fields have 4 bytes.
//   stco  a count, and each chunk's offset. In "co64", which may take its place, those have 8 bytes
//   stsc  a count of runs, each with its first chunk (from 1), its samples in a chunk, and one more field
//   stsz  the size of every sample, or else 0; a count; and in the second case each one's size
#include "image/codecs/heif/clip.h"

#include "image/codecs/raw_bytes.h"

#define MAX_SHARING 8 // times the file's size, that tracks may hold by sharing bytes

typedef struct {
  span offsets, runs, sizes; // what is left of each table
  size_t offset_size, common_size;
  size_t chunks_left, chunk_number, samples_in_chunk;
} track_reader;

static span table_of(span tables, const char *name) {
  return span_from(find_box(tables, name), VERSION_AND_FLAGS_SIZE);
}

static rmk_status open_track(const heif_file *file, span track, track_reader *reader) {
  span tables = find_box(find_box(find_box(track, "mdia"), "minf"), "stbl");
  bool is_wide = find_box(tables, "co64").size > 0;
  *reader = (track_reader){.offsets = table_of(tables, is_wide ? "co64" : "stco"),
                           .runs = span_from(table_of(tables, "stsc"), 4),
                           .sizes = table_of(tables, "stsz"),
                           .offset_size = is_wide ? 8 : 4};
  if (!reader->sizes.size || find_box(tables, "saio").size)
    return FAIL(SKIPPED, "the %s's clip is stored in a way that Ringmark cannot keep", file->format);
  reader->chunks_left = take_number(&reader->offsets, 4);
  reader->common_size = take_number(&reader->sizes, 4);
  take_number(&reader->sizes, 4);
  if (reader->chunks_left > reader->offsets.size / reader->offset_size)
    return heif_fail(file, "its clip's table of chunks is too short");
  return RMK_OK;
}

static size_t take_chunk_size(track_reader *reader) {
  reader->chunk_number++;
  span run = reader->runs;
  if (take_number(&run, 4) == reader->chunk_number) {
    reader->samples_in_chunk = take_number(&run, 4);
    reader->runs = span_from(run, 4);
  }
  size_t size = reader->samples_in_chunk * reader->common_size;
  for (size_t i = 0; !reader->common_size && i < reader->samples_in_chunk && reader->sizes.size; i++)
    size += take_number(&reader->sizes, 4);
  return size;
}

// Does one of the two jobs for each chunk.
typedef struct {
  box_writer *chunks;
  unsigned char *new_movie; // a copy of `movie`, whose offsets are set
  span movie;
  size_t first_at, total;
} chunk_walk;

static rmk_status walk_track(const heif_file *file, span track, chunk_walk *walk) {
  track_reader reader;
  RMK_TRY(open_track(file, track, &reader));
  for (; reader.chunks_left; reader.chunks_left--) {
    size_t field_at = (size_t)(reader.offsets.data - walk->movie.data), size = take_chunk_size(&reader);
    span chunk = span_part(file->whole, take_number(&reader.offsets, reader.offset_size), size);
    if (chunk.size < size || walk->total > MAX_SHARING * file->whole.size)
      return heif_fail(file, "a part of its clip lies past its end");
    if (walk->chunks)
      put_span(walk->chunks, chunk);
    else
      write_big_endian(walk->new_movie + field_at, reader.offset_size, walk->first_at + walk->total);
    walk->total += size;
  }
  return RMK_OK;
}

static rmk_status walk_tracks(const heif_file *file, chunk_walk *walk) {
  span parts = walk->movie;
  for (box part; take_box(&parts, &part);)
    if (name_is(part.name, "trak"))
      RMK_TRY(walk_track(file, part.content, walk));
  return RMK_OK;
}

rmk_status clip_put_chunks(const heif_file *file, box_writer *to) {
  span own_boxes = {file->whole.data, file->whole.size - file->trailer.size};
  return walk_tracks(file, &(chunk_walk){.chunks = to, .movie = find_box(own_boxes, "moov")});
}

rmk_status clip_put_description(const heif_file *file, const box *movie, size_t first_chunk_at,
                                box_writer *to) {
  size_t start = begin_box(to, "moov");
  put_span(to, movie->content);
  end_box(to, start);
  RMK_TRY(to->status);
  return walk_tracks(file, &(chunk_walk){.new_movie = to->output->data + start + BOX_HEADER_SIZE,
                                         .movie = movie->content,
                                         .first_at = first_chunk_at});
}
