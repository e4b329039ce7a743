// Filters a sound. If the result would clip, it is filtered again at a lower gain.
#include "cli/signal/filter.h"

#include "audio/audio.h"
#include "cli/device_choice.h"
#include "cli/report.h"
#include <math.h>
#include <stdlib.h>

#define BLOCK_SAMPLES ((size_t)1 << 21) // in memory at one time, over all channels
#define FULL_SCALE (1 - 0x1p-15)        // the largest sample of 16 bits
#define LOWERED_PEAK 0.999              // a little under that, to leave room for rounding

typedef struct {
  const filter_settings *settings;
  rmk_engine *engine;
  rmk_filter *filter;
  audio_input input;
  audio_output output;
  float *samples;
  double peak; // of the filtered sound, before the gain
} audio_job;

// Zeros follow the sound until the filter's delay has passed, and as many frames are dropped from the start.
static rmk_status filter_blocks(audio_job *job, float gain) {
  size_t channels = (size_t)job->input.info.channels, block = BLOCK_SAMPLES / channels,
         delay = rmk_filter_delay(job->filter);
  for (size_t done = 0, count; done < job->input.frames_read + delay; done += block) {
    RMK_TRY(audio_read(&job->input, job->samples, block, &count));
    size_t end = MIN(block, job->input.frames_read + delay - done),
           start = MIN(end, delay - MIN(done, delay));
    RMK_TRY(rmk_filter_run(job->filter, job->samples, job->samples, end));
    for (size_t i = start * channels; i < end * channels; i++) {
      job->peak = MAX(job->peak, fabsf(job->samples[i]));
      job->samples[i] *= gain;
    }
    if (audio_is_floating(&job->input) || job->peak * gain <= FULL_SCALE) // otherwise this pass is in vain
      RMK_TRY(audio_write(&job->output, job->samples + start * channels, end - start));
  }
  return RMK_OK;
}

static rmk_status make_pass(audio_job *job, double gain) {
  const filter_settings *settings = job->settings;
  rmk_filter_options options = {.struct_size = sizeof options,
                                .sample_rate = job->input.info.samplerate,
                                .lowpass = settings->lowpass,
                                .highpass = settings->highpass,
                                .channels = (size_t)job->input.info.channels};
  rmk_filter_destroy(job->filter);
  audio_output_close(&job->output);
  RMK_TRY(rmk_filter_create(job->engine, &options, &job->filter));
  RMK_TRY(audio_create(settings->output, &job->input, &job->output));
  return filter_blocks(job, (float)gain);
}

static rmk_status run(audio_job *job) {
  RMK_TRY(audio_open(job->settings->input, &job->input));
  RMK_TRY(ALLOCATE(job->samples, BLOCK_SAMPLES));
  RMK_TRY(cli_open_engine(&job->settings->call, &job->engine));
  RMK_TRY(make_pass(job, 1));
  if (job->peak > FULL_SCALE && !audio_is_floating(&job->input)) {
    double gain = LOWERED_PEAK / job->peak;
    RMK_TRY(audio_rewind(&job->input));
    RMK_TRY(make_pass(job, gain));
    report_message("lowered the gain by %.2f dB, since the filtered sound would pass full scale",
                   -20 * log10(gain));
  }
  RMK_TRY(audio_commit(&job->output, &job->input, job->settings->force));
  if (*job->output.lost)
    report_message("not carried over to %s: %s", job->settings->output, job->output.lost);
  if (audio_is_lossy(&job->output.info))
    report_message("the sound was compressed again; an output named .wav or .flac would lose nothing more");
  return RMK_OK;
}

rmk_status filter_audio(const filter_settings *settings) {
  audio_job job = {.settings = settings};
  rmk_status status = run(&job);
  audio_output_close(&job.output);
  audio_close(&job.input);
  free(job.samples);
  rmk_filter_destroy(job.filter);
  rmk_engine_destroy(job.engine);
  return status;
}
