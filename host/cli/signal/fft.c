// `ringmark fft`: Fourier-transforms the last axes of an array in a file.
#include "arrays/array_input.h"
#include "arrays/array_output.h"
#include "base/array.h"
#include "cli/cli.h"
#include "cli/device_choice.h"
#include <ringmark/fourier.h>

typedef struct {
  invocation call;
  const char *output_path, *dims_text, *precision_text;
  bool force;
  rmk_fft_options options;
  array_input input;
  array_output output;
  rmk_engine *engine;
} fft_run;

static rmk_status transform(fft_run *run) {
  const char *path = run->call.operands[0];
  size_t dims = 1;
  RMK_TRY(cli_require("output", run->output_path));
  RMK_TRY(cli_count("dims", run->dims_text, 1, 2, &dims));
  RMK_TRY(array_input_open(path, run->output_path, NULL, &run->input));
  rmk_array shape = run->input.array;
  int single = type_is_single(shape.type);
  RMK_TRY(cli_choice("precision", run->precision_text, (const char *[]){"double", "single", NULL}, &single));
  if (!rmk_array_size(&shape))
    return FAIL(RMK_ERROR_FORMAT, "%s is empty: its shape is %s", path, array_shape_text(&shape).text);
  shape.type = single ? RMK_COMPLEX64 : RMK_COMPLEX128;
  run->options.dims = (unsigned)dims;
  RMK_TRY(cli_open_engine(&run->call, &run->engine));
  RMK_TRY(array_output_open(run->output_path, array_format_of(run->output_path, ARRAY_NPY), &shape,
                            &run->output));
  rmk_status status = rmk_fft(run->engine, &run->options, &run->input.array, &run->output.array);
  if (*run->input.failure || *run->output.failure)
    return FAIL(status, "%s%s", run->input.failure, run->output.failure);
  return status == RMK_OK ? array_output_commit(&run->output, run->force)
                          : FAIL(status, "%s: %s", path, rmk_error_message());
}

static int run_fft(const command *self, int argc, char **argv) {
  fft_run run = {.options = RMK_FFT_OPTIONS_INIT};
  run.call = cli_parse(self, argc, argv,
                       (option_spec[]){{"output", &run.output_path, NULL},
                                       {"inverse", NULL, &run.options.inverse},
                                       {"dims", &run.dims_text, NULL},
                                       {"precision", &run.precision_text, NULL},
                                       SPELLED_IN_FULL,
                                       {"force", NULL, &run.force},
                                       {0}});
  int exit_status = cli_exit_status(transform(&run));
  array_output_close(&run.output);
  array_input_close(&run.input);
  rmk_engine_destroy(run.engine);
  return exit_status;
}

const command command_fft = {
    .name = "fft",
    .summary = "Fourier-transform a batch of arrays, of any length",
    .usage = "IN.npy -o OUT.npy [OPTION...]",
    .details =
        "The result is that of NumPy's fft, ifft, fft2 or ifft2: complex, and of the input's shape.\n\n"
        "Options:\n"
        "  -o, --output OUT  the file to write: .npy, unless it is named .npz, .json, .csv, .tsv or .txt\n"
        "  --inverse      the inverse transform, which divides by the length\n"
        "  --dims D       transform the last 1 (default) or 2 axes\n"
        "  --precision P  single or double (default: single for float32 and complex64)\n" FORCE_HELP "\n"
        "Examples:\n"
        "  ringmark fft signals.npy -o spectra.npy\n"
        "  ringmark fft spectra.npy -o planes.npy --inverse --dims 2\n",
    .min_operands = 1,
    .max_operands = 1,
    .run = run_fft,
};
