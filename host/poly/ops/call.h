// What every call on a plan shares: checking its arrays of polynomials, and shaping its result.
//
// A CALL'S WAY TO ITS KERNEL
//
// A call is one use of a public function such as rmk_mul(). Each has a file in this folder, which supplies an
// `operation`: the few functions that differ from one to the next. A job runs the operation on the call's
// arrays, a chunk at a time. File names below are under host/poly/, or for .cl files under kernels/poly/.
//
// The last axes of an array are a row: (components, residues, coefficients), where the first two may be
// missing. The axes before those are the batch.
//
// 1. Checking. The public function describes its operands in a call_signature. call_begin() checks their
//    shapes, finds the level, and has batch_broadcast() in batch/batch.c work out which rows go together. The
//    function then checks its own arguments, and call_shape_rows() completes the shape that the result must
//    have. No data has been touched yet, so call_run() can stop here if only that shape was asked for.
//    Otherwise it checks where the arrays lie and the result's type, and enters job_run() in batch/job.c.
//
// 2. Preparing. The job first sees to arrays that overlap, and then calls the operation's `prepare`.
//
//    For rmk_mul() that is find_multipliers() in mul.c. It states a poly_problem for each modulus, and asks
//    plan_multiplier() in plan/plan.c for a multiplier. If the plan has none for that problem,
//    planner_choose() in plan/planner.c has each method propose its recipes. A method offers only those that
//    it can prove exact, by math/bounds.c or methods/arithmetic/schedule.c. The planner takes the one that
//    was fastest when timed, or else the cheapest by estimate. multiplier_create_checked() makes its -D
//    options, tables and constants, and recipe_check() runs it on a known answer, unless the cache has a
//    verdict. If the driver gets it wrong, the planner tries the others.
//
// 3. Chunks. choose_chunks() cuts the batch into pieces that suit the device, counting the memory that the
//    operation's `working_bytes` asks for. For each, start_chunk() opens the result's rows and calls the
//    operation's `enqueue`. That gets its operands' rows from call_open(), which wraps them or copies them to
//    the device.
//
// 4. Launching. For rmk_mul(), `enqueue` is multiply_chunk(), which takes the moduli in turn. An operand that
//    is shared, prepared or too long for one kernel is first transformed by multiplier_make_spectra(). Then
//    multiplier_run() in methods/multiplier.c has the recipe's method make the products. Usually that is
//    multiply_rows() in methods/fused.c, which launches the kernel of that name in
//    methods/fused/one_kernel.cl. Other recipes take several kernels: multiply, inverse transform, store.
//
//    For rmk_rescale(), `enqueue` is rescale_chunk(), which calls division_run(). In coefficients that is one
//    launch for all moduli, of ops/rebase.cl. In NTT form it needs transforms, and asks plan_transformer()
//    for each as it goes. Those are proposed, checked and kept like multipliers, but never timed, and they
//    take a whole family of primes in a launch. One takes the last residues back to coefficients, rebase.cl
//    makes the parts of the remainders of those, and transformer_divide() launches
//    methods/fused/ntt_divide.cl. The constants of each step are made once, and kept by plan/tables.c.
//    switching.h tells of key switching.
//
//    Every launch goes through launch() in host/device/program.c, which builds the program on its first use.
//
// 5. Finishing. The job starts the next chunk in its other slot before finish_chunk() waits for this one, so
//    that copies overlap with kernels. If a kernel has reported a violation, a coefficient out of range, the
//    operation's `explain_violation` makes the error. Otherwise the chunk's result is delivered. The device
//    is idle when the call returns, whether or not it failed.
#ifndef POLY_OPS_CALL_H
#define POLY_OPS_CALL_H

#include "poly/plan/plan.h"
#include "poly/plan/prepared.h"

// When one polynomial of an operand may stand for its residues modulo every modulus.
typedef enum {
  SHARED_IF_LONE,  // the array has a single axis
  SHARED_IF_SHORT, // or the axis of its residues has an extent of 1
  SHARED_NEVER,    // as it is in NTT form
} sharing;

// One operand, and the shapes that it may have.
typedef struct {
  const rmk_array *array;
  const char *name; // for messages
  sharing shared;
  size_t min_components, max_components; // 0 if there is no axis for them
  bool has_terms;                        // see batch_operand
  bool any_length;                       // it need not be as long as the first operand
  bool is_addend;                        // it is as long as the result, which its operation checks
  bool is_table;                         // its rows are no polynomials, and have only the last axis
} call_operand;

typedef struct {
  call_operand operands[MAX_OPERANDS]; // up to the first that has no name
  bool needs_no_modulus;
  bool has_special_primes; // the plan's last moduli are not the operands'
  const int *sum_axis;     // as rmk_dot() numbers it; or NULL for the innermost of the batch
  // Where every operand has one row for each polynomial, that stands for all moduli of a chain, not its first
  // alone.
  bool spreads;
} call_signature;

typedef struct {
  rmk_plan *plan;
  batch_job job;
  call_signature signature;
  rmk_prepared *prepared[MAX_OPERANDS]; // NULL for an ordinary operand
  size_t length;                        // of the first operand's polynomials
  size_t level;                         // moduli in use
  bool has_residue_axis;
  size_t components[ARRAYS], residues[ARRAYS]; // each at least 1
  size_t repeats;                              // if set, the extent of an axis before the result's components
  rmk_array result;                            // its shape, and the type that it has by default
  // The result may have any integer type that holds these. If `largest` is 0 it must have its own.
  uint64_t largest;
  bool is_signed;
} poly_call;

// Checks the operands' shapes and broadcasts them. The result then has its batch axes.
rmk_status call_begin(poly_call *call, rmk_plan *plan, const call_signature *signature);

#define NO_COMPONENT_AXIS 0

// Completes the result's shape. `components` is a count, or NO_COMPONENT_AXIS. Its rows hold residues modulo
// the first `residues` of `moduli`, if that is not NULL.
rmk_status call_shape_rows(poly_call *call, size_t components, const uint64_t *moduli, size_t residues,
                           size_t length);

// Checks a form that an argument gives. Unless it is coefficients, finds the plan's forms for `count` moduli.
rmk_status call_take_form(const poly_call *call, rmk_form form, size_t count);

// Checks the data of all arrays and runs the operation, whose job gets `context`. If `out` is RMK_SHAPE, this
// only gives the result's shape.
rmk_status call_run(poly_call *call, const rmk_array *out, const operation *how, void *context);

// The chunk's polynomials of an array modulo one of the moduli, on the device.
rmk_status call_open(const poly_call *call, job_slot *slot, int array, size_t residue, device_rows *rows);

// The same modulo all the moduli, for a kernel that can follow pointers.
rmk_status call_open_scattered(const poly_call *call, job_slot *slot, int array, scattered_rows *from);

// Keeps what rmk_plan_explain() tells.
void call_note_transformer(const poly_call *call, const transformer *runner);

// From NTT form to coefficients, as uint64.
rmk_status call_to_coefficients(const poly_call *call, moduli_span span, typed_rows from, device_rows to,
                                size_t count);

// Makes room for `count` polynomials with `residues` each, and gives those modulo the first modulus.
rmk_status call_scratch(const poly_call *call, buffer *scratch, rmk_type type, size_t count, size_t residues,
                        device_rows *rows);

static inline device_rows rows_at_residue(device_rows rows, size_t residue) {
  rows.layout.first += residue * rows.layout.length;
  return rows;
}

#endif
