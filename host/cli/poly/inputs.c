#include "cli/poly/inputs.h"

#include "base/array.h"
#include "cli/cluster.h"
#include "cli/poly/level.h"
#include "cli/report.h"

static rmk_status resolve(const reading_options *reading, rmk_plan_options *plan, text_options *text) {
  *text = (text_options){.header = HEADER_UNSAID,
                         .has_index = reading->index,
                         .in_columns = reading->columns,
                         .length = plan->length};
  if (reading->header && reading->no_header)
    return FAIL(RMK_ERROR_ARGUMENT, "give only one of --header and --no-header");
  if (reading->header)
    text->header = HEADER_PRESENT;
  if (reading->no_header)
    text->header = HEADER_ABSENT;
  int is_hex = 0;
  RMK_TRY(cli_choice("base", reading->base, (const char *[]){"10", "16", NULL}, &is_hex));
  if (reading->base)
    text->base = is_hex ? 16 : 10;
  RMK_TRY(cli_count("length", reading->length, 1,
                    plan->ring == RMK_PLAIN ? MAX_PLAIN_LENGTH : MAX_RING_LENGTH, &text->length));
  if (plan->length && text->length != plan->length)
    return FAIL(RMK_ERROR_ARGUMENT, "--params makes N %zu, so --length cannot be %zu", plan->length,
                text->length);
  plan->length = text->length;
  return RMK_OK;
}

static length_source source_of_length(const reading_options *reading, const rmk_plan_options *plan) {
  if (reading->length)
    return LENGTH_OF_OPTION;
  return plan->length ? LENGTH_OF_PRESET : LENGTH_OF_OPERANDS;
}

// Where nobody has said what N is, it is the length of the longer operand.
static rmk_status pad_texts(poly_inputs *inputs, const reading_options *reading,
                            const rmk_plan_options *plan) {
  length_source source = source_of_length(reading, plan);
  size_t longest =
      MAX(array_length(&inputs->files[0].array), array_length(&inputs->files[inputs->count - 1].array));
  array_input *unsure = NULL;
  bool is_sure = plan->length || plan->ring == RMK_PLAIN;
  for (size_t i = 0; i < inputs->count; i++) {
    array_input *input = &inputs->files[i];
    size_t own = array_length(&input->array), length = plan->length;
    if (!length)
      length = plan->ring == RMK_PLAIN ? own : longest;
    bool is_trimmed = input->is_text && (input->text.table.is_trimmed || input->text.table.is_ragged);
    is_sure = is_sure || (own == longest && !is_trimmed);
    if (own == longest && !unsure)
      unsure = input;
    if (input->is_text)
      RMK_TRY(text_array_pad(&input->text, length, source, inputs->forms[i]));
  }
  if (!is_sure)
    text_table_note(&unsure->text.table, NULL,
                    "leaves out its highest zeros, so N is taken to be %zu; --length N says otherwise",
                    longest);
  return RMK_OK;
}

static rmk_status convert(poly_inputs *inputs, const reading_options *reading, rmk_plan_options *plan) {
  if (reading->columns && !inputs->files[0].is_text && !inputs->files[inputs->count - 1].is_text)
    return FAIL(RMK_ERROR_ARGUMENT, "--columns is for text: transpose an array before you save it");
  RMK_TRY(pad_texts(inputs, reading, plan));
  bool spreads =
      inputs->count == 2 && inputs->components == 1 && !plan->a_form && !plan->b_form && !plan->out_form;
  level_settle(plan, inputs->files, inputs->count, inputs->components, spreads);
  for (size_t i = 0; i < inputs->count; i++)
    RMK_TRY(array_input_convert(&inputs->files[i], plan, inputs->components));
  return RMK_OK;
}

rmk_status poly_inputs_read(poly_inputs *inputs, char *const *names, const char *output,
                            const reading_options *reading, rmk_plan_options *plan) {
  text_options text;
  RMK_TRY(resolve(reading, plan, &text));
  for (size_t i = 0; i < inputs->count; i++)
    RMK_TRY(array_input_open(names[i], output, &text, &inputs->files[i]));
  RMK_TRY(convert(inputs, reading, plan));
  if (cluster.rank) // rank 0 speaks for all
    return RMK_OK;
  for (const array_input *input = inputs->files; input < inputs->files + inputs->count; input++)
    for (size_t i = 0; i < input->text.table.note_count; i++)
      report_message("%s", input->text.table.notes[i].text);
  return RMK_OK;
}

void poly_inputs_warn_of_floats(const poly_inputs *inputs) {
  for (const array_input *input = inputs->files; input < inputs->files + inputs->count; input++) {
    if (input->hazards.not_finite)
      report_message(
          "%s row %zu (from 0) has a NaN or an infinity, which spreads to every coefficient of its product",
          input->path, input->hazards.not_finite - 1);
    if (input->hazards.drowning)
      report_message("%s row %zu (from 0) has coefficients so much smaller than its largest that rounding "
                     "drowns them: scale them to integers for an exact product",
                     input->path, input->hazards.drowning - 1);
  }
}
