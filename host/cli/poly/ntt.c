// `ringmark ntt`: puts a file of polynomials into NTT form, or takes it out.
#include "cli/poly/run.h"

static rmk_status transform(const poly_run *run, const rmk_array *out) {
  const rmk_array *in = &run->inputs.files[0].array;
  rmk_form form = run->options.plan.out_form;
  return run->is_inverse ? rmk_ntt_inverse(run->plan, form, in, out) : rmk_ntt(run->plan, form, in, out);
}

// Here --form describes only the side that is in NTT form. It is kept as out_form, whichever side that is.
static rmk_status resolve(poly_options *options) {
  if (!options->moduli && !options->params)
    return FAIL(RMK_ERROR_ARGUMENT, "an NTT needs a modulus: give --mod or --params");
  int unused;
  RMK_TRY(cli_choice("form", options->form, (const char *[]){"ntt", "montgomery", NULL}, &unused));
  RMK_TRY(cli_choice("ring", options->ring, (const char *[]){"negacyclic", "cyclic", NULL}, &unused));
  options->out_form = options->form ? options->form : "ntt";
  options->form = NULL;
  return poly_options_resolve(options);
}

static int run_ntt(const command *self, int argc, char **argv) {
  poly_run run = {.compute = transform};
  run.call = cli_parse(self, argc, argv,
                       (option_spec[]){MODULUS_OPTION_SPECS(run.options),
                                       FORM_OPTION_SPECS(run.options),
                                       {"output", &run.output_path, NULL},
                                       {"inverse", NULL, &run.is_inverse},
                                       SPELLED_IN_FULL,
                                       {"force", NULL, &run.force},
                                       {"ring", &run.options.ring, NULL},
                                       {"order", &run.options.order, NULL},
                                       READING_OPTION_SPECS(run.reading),
                                       {0}});
  return poly_run_all(&run, resolve(&run.options));
}

const command command_ntt = {
    .name = "ntt",
    .summary = "Put batches of polynomials into NTT form, or take them out of it",
    .usage = "IN [-o OUT] (--mod Q[,Q...] | --params NAME) [OPTION...]",
    .details =
        "IN is read as mul reads an operand. N is a power of two, and each modulus a prime that is 1 modulo\n"
        "2N. Element i of the NTT form is the value at psi^(2 bitrev(i) + 1), where the convention gives "
        "psi.\n"
        "In the cyclic ring a modulus need only be 1 modulo N, and element i is the value at w^i, where w "
        "is\n"
        "g^((Q - 1) / N) for the least primitive root g: the plain NTT.\n\n"
        "Options:\n" ARRAY_OUTPUT_HELP FORCE_HELP
        "  --inverse      from NTT form to coefficients\n" MODULUS_OPTIONS_HELP
        "  --ring R       negacyclic (default) or cyclic\n"
        "  --form F       ntt (default), or montgomery for that times the convention's "
        "factor\n" FORM_OPTIONS_HELP READING_OPTIONS_HELP "\n"
        "Examples:\n"
        "  ringmark ntt secrets.npy --params ml-kem --type int16 -o secrets_hat.npy\n"
        "  ringmark ntt ckks.npy --params seal-8192 --inverse -o coefficients.npy\n"
        "  ringmark ntt trace.npy --mod 2^64-2^32+1 --ring cyclic -o values.npy\n"
        "  ringmark ntt keys.npy --mod 65537,786433 --convention lattigo --form montgomery\n",
    .min_operands = 1,
    .max_operands = 1,
    .run = run_ntt,
    .shares_work = true,
};
