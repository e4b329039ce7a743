// `ringmark spectrum`: draws an image's spectrum as a picture, or a sound's as a plot.
#include "audio/audio.h"
#include "audio/plot.h"
#include "base/size_limits.h"
#include "cli/cli.h"
#include "cli/device_choice.h"
#include "cli/signal/view.h"
#include <math.h>
#include <ringmark/fourier.h>
#include <stdlib.h>
#include <string.h>

#define SEGMENT ((size_t)4096) // frames of audio in a transform; each overlaps the last by half
#define HOP (SEGMENT / 2)
#define SEGMENTS ((size_t)64)  // in a batch
#define BRIGHTEST_DEVIATIONS 4 // white is so many standard deviations above the mean logarithm
#define MIN_VARIANCE 0.25      // of the logarithms, so that a flat spectrum still has a range of greys
#define MIN_POWER 1e-30        // so that silence has a logarithm
#define SINE_MAGNITUDE ((double)SEGMENT / 4) // of a sine at full scale, under a Hann window

typedef struct {
  invocation call;
  const char *output_path, *max_pixels_text;
  bool uncentred, force;
  rmk_engine *engine;
  rmk_image view;
  audio_input sound;
  float *values, *frames;
  double powers[HOP + 1];
  size_t segments; // that the powers are summed over
} spectrum_run;

// The logarithm's mean and spread set the greys, since the few lowest frequencies would take the whole range.
static void shade(float *magnitudes, size_t count, unsigned char *greys) {
  double sum = 0, squares = 0;
  for (size_t i = 0; i < count; i++) {
    magnitudes[i] = log1pf(magnitudes[i]);
    sum += magnitudes[i];
    squares += magnitudes[i] * magnitudes[i];
  }
  double mean = sum / (double)count, spread = sqrt(fmax(squares / (double)count - mean * mean, MIN_VARIANCE));
  double black = fmax(mean - spread, 0), white = mean + BRIGHTEST_DEVIATIONS * spread;
  for (size_t i = 0; i < count; i++)
    greys[i] = (unsigned char)lround(255 * fmin(fmax((magnitudes[i] - black) / (white - black), 0), 1));
}

static rmk_status draw_image_spectrum(spectrum_run *run) {
  rmk_image *view = &run->view;
  rmk_fft_options options = {.struct_size = sizeof options, .dims = 2, .centred = !run->uncentred};
  RMK_TRY(ALLOCATE(run->values, view->width * view->height));
  rmk_array pixels = {
      .type = RMK_UINT8, .data = view->pixels, .rank = 2, .shape = {view->height, view->width}};
  rmk_array magnitudes = {
      .type = RMK_FLOAT32, .data = run->values, .rank = 2, .shape = {view->height, view->width}};
  RMK_TRY(rmk_fft(run->engine, &options, &pixels, &magnitudes));
  shade(run->values, view->width * view->height, view->pixels);
  return view_write(run->output_path, view, run->force);
}

static rmk_status add_segments(spectrum_run *run, size_t channel, size_t count) {
  size_t channels = (size_t)run->sound.info.channels;
  rmk_fft_options options = {.struct_size = sizeof options, .hann = true};
  rmk_array batch = {.type = RMK_FLOAT32, .data = run->values, .rank = 2, .shape = {SEGMENTS, SEGMENT}};
  for (size_t i = 0; i < SEGMENTS * SEGMENT; i++)
    run->values[i] = run->frames[(i / SEGMENT * HOP + i % SEGMENT) * channels + channel];
  RMK_TRY(rmk_fft(run->engine, &options, &batch, &batch));
  for (const float *magnitudes = run->values; magnitudes < run->values + count * SEGMENT;
       magnitudes += SEGMENT)
    for (size_t bin = 0; bin <= HOP; bin++)
      run->powers[bin] += (double)magnitudes[bin] * magnitudes[bin];
  run->segments += count;
  return RMK_OK;
}

// Welch's method, over all channels. A sine at full scale reads 0 dB.
static rmk_status draw_audio_spectrum(spectrum_run *run) {
  size_t channels = (size_t)run->sound.info.channels, count;
  RMK_TRY(ALLOCATE(run->values, SEGMENTS * SEGMENT));
  RMK_TRY(ALLOCATE(run->frames, (SEGMENTS + 1) * HOP * channels));
  RMK_TRY(audio_read(&run->sound, run->frames, HOP, &count));
  do {
    RMK_TRY(audio_read(&run->sound, run->frames + HOP * channels, SEGMENTS * HOP, &count));
    size_t whole = count / HOP;
    if (!whole && !run->segments) // a sound shorter than one segment is padded to it
      whole = 1;
    for (size_t channel = 0; channel < channels; channel++)
      RMK_TRY(add_segments(run, channel, whole));
    memcpy(run->frames, run->frames + SEGMENTS * HOP * channels, HOP * channels * sizeof *run->frames);
  } while (count == SEGMENTS * HOP);
  for (size_t bin = 0; bin <= HOP; bin++)
    run->powers[bin] =
        10 * log10(run->powers[bin] / (double)run->segments + MIN_POWER) - 20 * log10(SINE_MAGNITUDE);
  rmk_image plot;
  RMK_TRY(plot_spectrum(run->powers, HOP + 1, run->sound.info.samplerate / 2.0, &plot));
  rmk_status status = view_write(run->output_path, &plot, run->force);
  free(plot.pixels);
  return status;
}

static rmk_status draw(spectrum_run *run) {
  const char *path = run->call.operands[0];
  size_t max_pixels = DEFAULT_MAX_PIXELS;
  RMK_TRY(cli_require("output", run->output_path));
  RMK_TRY(cli_count("max-pixels", run->max_pixels_text, 1, INT64_MAX, &max_pixels));
  RMK_TRY(file_check_distinct(path, run->output_path));
  RMK_TRY(view_check_name(run->output_path));
  rmk_status status = view_read(path, max_pixels, VIEW_GREY, &run->view);
  if (status == RMK_ERROR_UNSUPPORTED) {
    char as_image[MESSAGE_SIZE] = "";
    append(as_image, sizeof as_image, "%s", rmk_error_message());
    status = audio_open(path, &run->sound);
    if (status == RMK_ERROR_UNSUPPORTED)
      return FAIL(status, "%s; nor is it audio in a known format", as_image);
  }
  RMK_TRY(status);
  RMK_TRY(cli_open_engine(&run->call, &run->engine));
  return run->view.pixels ? draw_image_spectrum(run) : draw_audio_spectrum(run);
}

static int run_spectrum(const command *self, int argc, char **argv) {
  spectrum_run run = {0};
  run.call = cli_parse(self, argc, argv,
                       (option_spec[]){{"output", &run.output_path, NULL},
                                       {"no-centre", NULL, &run.uncentred},
                                       {"no-center", NULL, &run.uncentred},
                                       {"max-pixels", &run.max_pixels_text, NULL},
                                       SPELLED_IN_FULL,
                                       {"force", NULL, &run.force},
                                       {0}});
  int exit_status = cli_exit_status(draw(&run));
  audio_close(&run.sound);
  rmk_free(run.view.pixels);
  free(run.values);
  free(run.frames);
  rmk_engine_destroy(run.engine);
  return exit_status;
}

const command command_spectrum = {
    .name = "spectrum",
    .summary = "Draw the spectrum of an image or a sound",
    .usage = "IN -o OUT.png [OPTION...]",
    .details = "An image gives the logarithm of its luma's magnitudes, at its own size. A sound gives a plot "
               "of its\n"
               "mean level against frequency.\n\n"
               "Options:\n"
               "  -o, --output OUT  the PNG file to write\n"
               "  --no-centre    leave an image's frequency 0 in the corner\n" FORCE_HELP MAX_PIXELS_HELP "\n"
               "Examples:\n"
               "  ringmark spectrum photo.jpg -o spectrum.png\n"
               "  ringmark spectrum speech.wav -o plot.png\n",
    .min_operands = 1,
    .max_operands = 1,
    .run = run_spectrum,
};
