// Sound files, through libsndfile, as floats with full scale at 1.
#ifndef AUDIO_AUDIO_H
#define AUDIO_AUDIO_H

#include "audio/extras.h"
#include "files/output.h"
#include <sndfile.h>

// Both start zeroed, and are to be closed whether or not they opened.
typedef struct {
  input_file file;
  SNDFILE *sound;
  SF_INFO info;
  size_t frames_read;
} audio_input;

typedef struct {
  output_file file;
  SNDFILE *sound;
  SF_INFO info;
  char lost[EXTRAS_SIZE]; // after the commit: what the input has beside its sound, and this lacks
} audio_output;

// A file that is no audio is RMK_ERROR_UNSUPPORTED.
rmk_status audio_open(const char *path, audio_input *input);
// Gives fewer frames only at the end, and fills the rest with zeros.
rmk_status audio_read(audio_input *input, float *samples, size_t frames, size_t *count);
rmk_status audio_rewind(audio_input *input);
void audio_close(audio_input *input);

// Whether its samples can exceed full scale.
bool audio_is_floating(const audio_input *input);
bool audio_is_lossy(const SF_INFO *info);

// With the rate, channels, sample format and tags of `like`. The name's extension may choose another
// container.
rmk_status audio_create(const char *path, const audio_input *like, audio_output *output);
rmk_status audio_write(audio_output *output, const float *samples, size_t frames);
rmk_status audio_commit(audio_output *output, const audio_input *like, bool force);
void audio_output_close(audio_output *output);

#endif
