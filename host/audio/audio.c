#include "audio/audio.h"

#include "audio/chunks.h"
#include "base/size_limits.h"
#include "files/result.h"
#include <endian.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define LOSSY_QUALITY 0.8 // of 1; it trades the file's size against a second loss

// libsndfile quietly shortens a file that is cut off.
static bool is_cut_off(const audio_input *input) {
  int container = input->info.format & SF_FORMAT_TYPEMASK;
  uint32_t header[3]; // of an AU file: its signature, and the place and size of its sound
  if (container == SF_FORMAT_AU && input_read(&input->file, 0, sizeof header, header) == RMK_OK &&
      memcmp(header, ".snd", 4) == 0)
    return header[2] != UINT32_MAX && (size_t)be32toh(header[1]) + be32toh(header[2]) > input->file.size;
  return container == SF_FORMAT_OGG ? input->info.frames == SF_COUNT_MAX : chunks_are_cut_off(&input->file);
}

// libsndfile gets a descriptor of its own, since it closes one on failure whether or not it is told to.
static SNDFILE *open_sound(int descriptor, int mode, SF_INFO *info) {
  return lseek(descriptor, 0, SEEK_SET) == 0 ? sf_open_fd(dup(descriptor), mode, info, SF_TRUE) : NULL;
}

// Not every codec can seek exactly, so this starts afresh.
rmk_status audio_rewind(audio_input *input) {
  const char *path = input->file.path;
  if (input->sound)
    sf_close(input->sound);
  input->info = (SF_INFO){0};
  input->frames_read = 0;
  input->sound = open_sound(input->file.descriptor, SFM_READ, &input->info);
  if (!input->sound && sf_error(NULL) == SF_ERR_UNRECOGNISED_FORMAT)
    return FAIL(RMK_ERROR_UNSUPPORTED, "%s is not audio in a known format, such as WAV, FLAC or Ogg", path);
  if (!input->sound)
    return FAIL(RMK_ERROR_FORMAT, "%s is damaged or cut off: %s", path, sf_strerror(NULL));
  if (is_cut_off(input))
    return FAIL(RMK_ERROR_FORMAT, "%s is cut off: it has less sound than its header says", path);
  if (input->info.channels > MAX_AUDIO_CHANNELS)
    return FAIL(RMK_ERROR_FORMAT, "%s has %d channels, but may have at most %d", path, input->info.channels,
                MAX_AUDIO_CHANNELS);
  return input->info.frames ? RMK_OK : FAIL(RMK_ERROR_FORMAT, "%s is empty: it has no samples", path);
}

rmk_status audio_open(const char *path, audio_input *input) {
  RMK_TRY(input_open(path, &input->file));
  return input->file.size ? audio_rewind(input) : FAIL(RMK_ERROR_FORMAT, "%s is empty", path);
}

rmk_status audio_read(audio_input *input, float *samples, size_t frames, size_t *count) {
  size_t channels = (size_t)input->info.channels;
  *count = (size_t)sf_readf_float(input->sound, samples, (sf_count_t)frames);
  memset(samples + *count * channels, 0, (frames - *count) * channels * sizeof *samples);
  for (size_t i = 0; i < *count * channels; i++)
    if (!isfinite(samples[i]))
      return FAIL(RMK_ERROR_FORMAT, "%s has a sample that is not a number, in frame %zu", input->file.path,
                  input->frames_read + i / channels);
  input->frames_read += *count;
  bool knows_length =
      input->info.frames != SF_COUNT_MAX && (input->info.format & SF_FORMAT_TYPEMASK) != SF_FORMAT_MPEG;
  bool is_short = knows_length && input->frames_read < (size_t)input->info.frames;
  if (sf_error(input->sound) || (*count < frames && is_short))
    return FAIL(RMK_ERROR_FORMAT, "%s is cut off or damaged after %zu frames", input->file.path,
                input->frames_read);
  return RMK_OK;
}

void audio_close(audio_input *input) {
  if (input->sound)
    sf_close(input->sound);
  input->sound = NULL;
  input_close(&input->file);
}

bool audio_is_floating(const audio_input *input) {
  int samples = input->info.format & SF_FORMAT_SUBMASK;
  return samples == SF_FORMAT_FLOAT || samples == SF_FORMAT_DOUBLE;
}

bool audio_is_lossy(const SF_INFO *info) {
  int container = info->format & SF_FORMAT_TYPEMASK;
  return container == SF_FORMAT_OGG || container == SF_FORMAT_MPEG;
}

// 0 for a name that suggests a format which we cannot write.
static int format_for(const char *path, const audio_input *like) {
  static const struct {
    const char *extension;
    int container;
  } containers[] = {{"wav", SF_FORMAT_WAV},  {"flac", SF_FORMAT_FLAC}, {"aiff", SF_FORMAT_AIFF},
                    {"aif", SF_FORMAT_AIFF}, {"ogg", SF_FORMAT_OGG},   {"mp3", SF_FORMAT_MPEG},
                    {"au", SF_FORMAT_AU},    {"caf", SF_FORMAT_CAF},   {"w64", SF_FORMAT_W64}};
  int format = like->info.format, own = format & SF_FORMAT_TYPEMASK;
  int samples = audio_is_lossy(&like->info) ? SF_FORMAT_PCM_24 : format & SF_FORMAT_SUBMASK;
  const char *extension = path_extension(path);
  if (!extension || path_has_extension(like->file.path, extension))
    return format;
  if (own == SF_FORMAT_WAVEX || own == SF_FORMAT_RF64)
    own = SF_FORMAT_WAV;
  for (size_t i = 0; i < COUNT_OF(containers); i++)
    if (path_has_extension(path, containers[i].extension))
      return containers[i].container == own ? format : containers[i].container | samples;
  return 0;
}

static bool copies_chunks(const audio_input *from, const audio_output *to) {
  return from->info.format == to->info.format && chunks_of(&from->file).format;
}

static void copy_tags(const audio_input *from, const audio_output *to) {
  int map[MAX_AUDIO_CHANNELS], size = from->info.channels * (int)sizeof *map;
  if (sf_command(from->sound, SFC_GET_CHANNEL_MAP_INFO, map, size))
    sf_command(to->sound, SFC_SET_CHANNEL_MAP_INFO, map, size);
  for (int tag = SF_STR_FIRST; !copies_chunks(from, to) && tag <= SF_STR_LAST; tag++)
    if (sf_get_string(from->sound, tag))
      sf_set_string(to->sound, tag, sf_get_string(from->sound, tag));
}

// Not every format has room for every common tag.
static void list_lost_tags(const audio_input *from, audio_output *to) {
  static const char *const names[SF_STR_LAST + 1] = {
      [SF_STR_TITLE] = "title",     [SF_STR_COPYRIGHT] = "copyright", [SF_STR_ARTIST] = "artist",
      [SF_STR_COMMENT] = "comment", [SF_STR_DATE] = "date",           [SF_STR_ALBUM] = "album",
      [SF_STR_LICENSE] = "licence", [SF_STR_TRACKNUMBER] = "track",   [SF_STR_GENRE] = "genre"};
  SNDFILE *written = open_sound(to->file.descriptor, SFM_READ, &(SF_INFO){0});
  for (int tag = SF_STR_FIRST; tag <= SF_STR_LAST; tag++)
    if (names[tag] && sf_get_string(from->sound, tag) && !(written && sf_get_string(written, tag)))
      extras_add(to->lost, names[tag], strlen(names[tag]));
  if (written)
    sf_close(written);
}

rmk_status audio_create(const char *path, const audio_input *like, audio_output *output) {
  SF_INFO *info = &output->info;
  *info = (SF_INFO){
      .samplerate = like->info.samplerate, .channels = like->info.channels, .format = format_for(path, like)};
  if (!sf_format_check(info))
    return FAIL(RMK_ERROR_ARGUMENT, "%s cannot hold the sample format of %s: use the same extension", path,
                like->file.path);
  RMK_TRY(output_open(path, 0666, &output->file));
  output->sound = open_sound(output->file.descriptor, SFM_WRITE, info);
  if (!output->sound)
    return FAIL(RMK_ERROR_IO, "cannot write %s: %s", path, sf_strerror(NULL));
  if (audio_is_lossy(info))
    sf_command(output->sound, SFC_SET_VBR_ENCODING_QUALITY, &(double){LOSSY_QUALITY}, sizeof(double));
  copy_tags(like, output);
  return RMK_OK;
}

rmk_status audio_write(audio_output *output, const float *samples, size_t frames) {
  if (sf_writef_float(output->sound, samples, (sf_count_t)frames) != (sf_count_t)frames)
    return FAIL(RMK_ERROR_IO, "cannot write %s: %s", output->file.path, sf_strerror(output->sound));
  return RMK_OK;
}

// libsndfile does not report a failure of its last writes, but a disk that was full then is full still.
rmk_status audio_commit(audio_output *output, const audio_input *like, bool force) {
  int error = sf_close(output->sound);
  output->sound = NULL;
  off_t end = lseek(output->file.descriptor, 0, SEEK_END);
  output->file.position = (size_t)end;
  RMK_TRY(output_write(&output->file, "", 1)); // a probe, which is cut off again
  if (error || ftruncate(output->file.descriptor, end) != 0)
    return FAIL(RMK_ERROR_IO, "cannot finish %s: %s", output->file.path, sf_error_number(error));
  output->file.position = (size_t)end;
  if (copies_chunks(like, output))
    RMK_TRY(chunks_copy(&like->file, &output->file));
  else
    list_lost_tags(like, output);
  RMK_TRY(extras_list_lost(&like->file, copies_chunks(like, output), output->lost));
  return result_commit(&output->file, force);
}

void audio_output_close(audio_output *output) {
  if (output->sound)
    sf_close(output->sound);
  output->sound = NULL;
  output_close(&output->file);
}
