// `ringmark mul`: multiplies two files of polynomials, or of ciphertexts.
#include "cli/poly/run.h"

static rmk_status multiply(const poly_run *run, const rmk_array *out) {
  const rmk_array *a = &run->inputs.files[0].array, *b = &run->inputs.files[1].array;
  return run->is_tensor ? rmk_tensor(run->plan, a, b, out) : rmk_mul(run->plan, a, b, out);
}

static int run_mul(const command *self, int argc, char **argv) {
  poly_run run = {.compute = multiply};
  run.call = cli_parse(self, argc, argv,
                       (option_spec[]){MODULUS_OPTION_SPECS(run.options),
                                       PRODUCT_OPTION_SPECS(run.options),
                                       {"output", &run.output_path, NULL},
                                       {"sum", NULL, &run.options.plan.sum},
                                       SPELLED_IN_FULL,
                                       FORM_OPTION_SPECS(run.options),
                                       {"a-form", &run.options.a_form, NULL},
                                       {"b-form", &run.options.b_form, NULL},
                                       {"out-form", &run.options.out_form, NULL},
                                       {"tensor", NULL, &run.is_tensor},
                                       {"force", NULL, &run.force},
                                       {"order", &run.options.order, NULL},
                                       READING_OPTION_SPECS(run.reading),
                                       {0}});
  return poly_run_all(&run, poly_options_resolve(&run.options));
}

const command command_mul = {
    .name = "mul",
    .summary = "Multiply batches of polynomials exactly",
    .usage = "A B [-o OUT] [OPTION...]",
    .details =
        "A and B are .npy or .npz files, or text as most tools print it: a polynomial on each line, lowest\n"
        "degree first, or written out. - is standard input. The last axis holds coefficients, and the "
        "others\n"
        "broadcast as in NumPy. With L moduli the axis before the last has length L. With no modulus, "
        "results\n"
        "are int64 or an error.\n\n"
        "Options:\n" ARRAY_OUTPUT_HELP FORCE_HELP
        "  --sum          add the products along the next axis out\n"
        "  --tensor       multiply ciphertexts: (..., 2, L, N) twice gives (..., 3, L, "
        "N)\n" MODULUS_OPTIONS_HELP PRODUCT_OPTIONS_HELP
        "  --form F       how A, B and the result are stored: coeff (default), ntt, or montgomery for NTT\n"
        "                 form times the convention's factor\n"
        "  --a-form F, --b-form F, --out-form F\n"
        "                 the same for one of them\n" FORM_OPTIONS_HELP READING_OPTIONS_HELP "\n"
        "Examples:\n"
        "  ringmark mul a.txt b.txt --mod 3329\n"
        "  ringmark mul bfv.npy plaintext.npy --params seal-8192 -o products.npy\n"
        "  ringmark mul ckks_a.npy ckks_b.npy --params seal-8192 --form ntt --tensor -o products.npy\n"
        "  ringmark mul matrix.npy vectors.npy --params ml-dsa --a-form ntt --sum -o rows.npy\n",
    .min_operands = 2,
    .max_operands = 2,
    .run = run_mul,
    .shares_work = true,
};
