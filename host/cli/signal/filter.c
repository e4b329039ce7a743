// `ringmark filter`: its options, which choose between a sound and an image.
#include "cli/signal/filter.h"

#include "base/size_limits.h"
#include "files/input.h"

#define DEFAULT_STEPS 24
#define MAX_FRAMES 9999 // a frame's name has four digits
#define MIN_CUTOFF_HZ 0.001
#define MAX_CUTOFF_HZ 1e9

typedef struct {
  const char *lowpass, *highpass, *keep, *steps, *max_pixels;
} filter_texts;

static rmk_status filter(const filter_texts *texts, filter_settings *settings) {
  RMK_TRY(cli_require("output", settings->output));
  RMK_TRY(cli_real("lowpass", texts->lowpass, MIN_CUTOFF_HZ, MAX_CUTOFF_HZ, &settings->lowpass));
  RMK_TRY(cli_real("highpass", texts->highpass, MIN_CUTOFF_HZ, MAX_CUTOFF_HZ, &settings->highpass));
  RMK_TRY(cli_count("keep", texts->keep, 1, INT64_MAX, &settings->keep));
  RMK_TRY(cli_count("steps", texts->steps, 1, MAX_FRAMES, &settings->steps));
  RMK_TRY(cli_count("max-pixels", texts->max_pixels, 1, INT64_MAX, &settings->max_pixels));
  bool is_for_image = texts->keep, is_for_sound = texts->lowpass || texts->highpass;
  if (is_for_image == is_for_sound)
    return FAIL(RMK_ERROR_ARGUMENT, "give --lowpass or --highpass for a sound, or else --keep for an image");
  if ((settings->frames_folder && !texts->keep) || (texts->steps && !settings->frames_folder))
    return FAIL(RMK_ERROR_ARGUMENT, "--frames goes with --keep, and --steps with --frames");
  RMK_TRY(file_check_distinct(settings->input, settings->output));
  return is_for_image ? filter_image(settings) : filter_audio(settings);
}

static int run_filter(const command *self, int argc, char **argv) {
  filter_texts texts = {0};
  filter_settings settings = {.steps = DEFAULT_STEPS, .max_pixels = DEFAULT_MAX_PIXELS};
  settings.call = cli_parse(self, argc, argv,
                            (option_spec[]){{"output", &settings.output, NULL},
                                            {"lowpass", &texts.lowpass, NULL},
                                            {"highpass", &texts.highpass, NULL},
                                            {"keep", &texts.keep, NULL},
                                            {"frames", &settings.frames_folder, NULL},
                                            {"steps", &texts.steps, NULL},
                                            {"max-pixels", &texts.max_pixels, NULL},
                                            SPELLED_IN_FULL,
                                            {"force", NULL, &settings.force},
                                            {0}});
  settings.input = settings.call.operands[0];
  return cli_exit_status(filter(&texts, &settings));
}

const command command_filter = {
    .name = "filter",
    .summary = "Filter a sound, or rebuild an image from its strongest frequencies",
    .usage = "IN -o OUT [--lowpass HZ] [--highpass HZ] [--keep K] [OPTION...]",
    .details = "A sound keeps its rate, channels, length and sample format. An image becomes a PNG.\n\n"
               "Options:\n"
               "  -o, --output OUT  the file to write\n"
               "  --lowpass HZ   remove what lies above this frequency\n"
               "  --highpass HZ  remove what lies below it\n"
               "  --keep K       keep an image's K strongest frequencies; one and its opposite count as one\n"
               "  --frames DIR   also write the steps from 1 frequency to K, as DIR/0001.png and on\n"
               "  --steps N      the most frames to write (default 24)\n" FORCE_HELP MAX_PIXELS_HELP "\n"
               "Examples:\n"
               "  ringmark filter speech.wav -o clean.wav --highpass 80 --lowpass 4000\n"
               "  ringmark filter photo.jpg -o rough.png --keep 2000 --frames steps\n",
    .min_operands = 1,
    .max_operands = 1,
    .run = run_filter,
};
