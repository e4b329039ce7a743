// libringmark-seal: Microsoft SEAL's files, and its Evaluator in batches, bit for bit. docs/seal.md is its
// manual.
#ifndef RINGMARK_SEAL_H
#define RINGMARK_SEAL_H

#include <ringmark/array.h>
#include <ringmark/cluster.h>
#include <ringmark/engine.h>

#ifdef __cplusplus
extern "C" {
#endif

// A file, or its bytes. With `data`, the path is only its name in messages, and may be NULL.
typedef struct rmk_seal_source {
  const char *path;
  const void *data;
  size_t size;
} rmk_seal_source;

// Parameters, and any evaluation keys, on an engine's device.
typedef struct rmk_seal_context rmk_seal_context;

// `parameters` is SEAL's EncryptionParameters, or a context of TenSEAL's, whose keys are then taken and whose
// secret key is ignored. Each of `keys` is RelinKeys, GaloisKeys or such a context. A secret key among those
// is refused.
RMK_API rmk_status rmk_seal_context_create(rmk_engine *engine, const rmk_seal_source *parameters,
                                           const rmk_seal_source *keys, size_t key_count,
                                           rmk_seal_context **context);
// Its batches must be destroyed first.
RMK_API void rmk_seal_context_destroy(rmk_seal_context *context);

typedef enum rmk_seal_scheme { RMK_SEAL_BFV = 1, RMK_SEAL_CKKS = 2, RMK_SEAL_BGV = 3 } rmk_seal_scheme;

typedef struct rmk_seal_context_info {
  size_t struct_size;
  size_t length;          // N
  size_t slots;           // 0 if the plain modulus allows no batching
  const uint64_t *primes; // the special one is last; they last as long as the context
  size_t prime_count;
  uint64_t plain_modulus; // 0 for CKKS
  size_t galois_keys;
  rmk_seal_scheme scheme;
  bool has_relin_keys;
  uint8_t padding[3];
} rmk_seal_context_info;
#define RMK_SEAL_CONTEXT_INFO_INIT                                                                           \
  { .struct_size = sizeof(rmk_seal_context_info) }

RMK_API rmk_status rmk_seal_context_describe(const rmk_seal_context *context, rmk_seal_context_info *info);

// A list of items on the device. An item is what one file holds: a ciphertext, a plaintext, a vector of
// TenSEAL's, or slot values. Items may differ in level, scale and size.
typedef struct rmk_seal_batch rmk_seal_batch;

// An item for each source. Slot values are the path of a .npy file with one axis.
RMK_API rmk_status rmk_seal_load(rmk_seal_context *context, const rmk_seal_source *sources, size_t count,
                                 rmk_seal_batch **batch);

// Slot values of any type, from RMK_HOST memory: an item for (n,), and B items for (B, n). Further slots are
// zero. With `fills_slots`, n is 1 and that value is in every slot.
RMK_API rmk_status rmk_seal_values(rmk_seal_context *context, const rmk_array *values, bool fills_slots,
                                   rmk_seal_batch **batch);

// `count` of the items, by their indices. They share the batch's memory.
RMK_API rmk_status rmk_seal_select(const rmk_seal_batch *batch, const size_t *indices, size_t count,
                                   rmk_seal_batch **part);

RMK_API void rmk_seal_batch_destroy(rmk_seal_batch *batch);
RMK_API size_t rmk_seal_batch_count(const rmk_seal_batch *batch);

// Of an item's first ciphertext or plaintext.
typedef struct rmk_seal_item_info {
  size_t struct_size;
  const char *name; // its source's path, or a description; it lasts as long as the batch
  size_t level;     // the primes that it has; 0 for a plain item that is not in NTT form
  size_t size;      // its polynomials; 1 for a plain item
  double scale;
  uint64_t correction_factor;
} rmk_seal_item_info;
#define RMK_SEAL_ITEM_INFO_INIT                                                                              \
  { .struct_size = sizeof(rmk_seal_item_info) }

RMK_API rmk_status rmk_seal_item_describe(const rmk_seal_batch *batch, size_t index,
                                          rmk_seal_item_info *info);

typedef enum rmk_seal_operation {
  RMK_SEAL_ADD = 1, // these three take an operand
  RMK_SEAL_SUB = 2,
  RMK_SEAL_MUL = 3,
  RMK_SEAL_NEGATE = 4,
  RMK_SEAL_SQUARE = 5,
  RMK_SEAL_RELINEARIZE = 6,
  RMK_SEAL_RESCALE = 7,    // rescale_to_next; for BFV and BGV, mod_switch_to_next
  RMK_SEAL_DROP = 8,       // mod_switch_to_next
  RMK_SEAL_ROTATE = 9,     // rotate_vector or rotate_rows, by `number` steps
  RMK_SEAL_CONJUGATE = 10, // complex_conjugate or rotate_columns
  RMK_SEAL_SUM_SLOTS = 11, // x += rotate(x, k), for k = 1, 2, 4 up to half of `number`, a power of two
  RMK_SEAL_SUM = 12,       // add_many, of all items, which leaves one
  RMK_SEAL_MATMUL = 13,    // the first n slots, as a row, times a `matrix` of (n, m), into the first m
} rmk_seal_operation;

typedef struct rmk_seal_step {
  size_t struct_size;
  rmk_seal_operation operation;
  int number;
  // One item for all, or one for each. In a batch of one item, that goes with each of the operand's.
  rmk_seal_batch *operand;
  // Instead, for rmk_seal_eval(): the path of a file for all, or of a folder whose files pair with the
  // input's by name.
  const char *operand_path;
  const rmk_array *matrix; // in RMK_HOST memory
  double scale; // at which CKKS encodes slot values or a matrix to multiply by. Default: the ciphertext's.
} rmk_seal_step;
#define RMK_SEAL_STEP_INIT                                                                                   \
  { .struct_size = sizeof(rmk_seal_step) }

// Takes the items through `count` steps, into a new batch. What SEAL would refuse is RMK_ERROR_ARGUMENT, with
// the item's name. The batch keeps its values, but may finish work that it had put off in order to fuse it.
RMK_API rmk_status rmk_seal_apply(rmk_seal_batch *batch, const rmk_seal_step *steps, size_t count,
                                  rmk_seal_batch **result);

typedef struct rmk_seal_bytes {
  void *data; // for rmk_seal_free()
  size_t size;
} rmk_seal_bytes;

// Gives each item's file, in its source's container, version and compression. `files` has room for all. As in
// SEAL, a result that is transparent, and so not encrypted at all, is refused.
RMK_API rmk_status rmk_seal_to_bytes(rmk_seal_batch *batch, rmk_seal_bytes *files);
RMK_API void rmk_seal_free(void *data);

// Writes those files, each whole or not at all, to a path for each item. Without `force`, it replaces only a
// file that is empty, holds the same bytes, or is an unchanged result of Ringmark's. It never replaces an
// item's own source.
RMK_API rmk_status rmk_seal_save(rmk_seal_batch *batch, const char *const *paths, bool force);

typedef enum rmk_seal_outcome {
  RMK_SEAL_DONE = 0,     // its output is safely on disk, or it is part of the sum
  RMK_SEAL_FINISHED = 1, // an earlier run has made that very output
  RMK_SEAL_SKIPPED = 2,  // it is hidden, or no regular file
  RMK_SEAL_FAILED = 3,
} rmk_seal_outcome;

// Later versions may add fields.
typedef struct rmk_seal_result {
  const char *path, *output_path; // the second is NULL where there is none of its own
  const char *reason;             // "" if it is done or finished
  rmk_seal_outcome outcome;
} rmk_seal_result;

typedef struct rmk_seal_eval_options {
  size_t struct_size;
  // Gets each file's result, in the order of the paths' bytes. False ends the run with RMK_ERROR_STOPPED.
  bool (*on_result)(void *context, const rmk_seal_result *result);
  void (*on_progress)(void *context, size_t done, size_t total);
  void *context; // for both, which run on the caller's thread
  // If set, every rank makes the same call and takes its share of the files. Only rank 0 gets callbacks.
  const rmk_cluster *cluster;
  size_t
      threads; // that read and write beside the device. Default: one more than the cores, or 1 in a cluster.
  bool force;  // as for rmk_seal_save()
  uint8_t padding[7];
} rmk_seal_eval_options;
#define RMK_SEAL_EVAL_OPTIONS_INIT                                                                           \
  { .struct_size = sizeof(rmk_seal_eval_options) }

// Takes a file, or every file below a folder, through the steps, in bounded memory. `output` mirrors the
// input, and running again does only what is left. A file's failure is in its result.
//
// With RMK_SEAL_SUM, `output` is one file. That is not written if any file fails, and the call then fails
// too.
RMK_API rmk_status rmk_seal_eval(rmk_seal_context *context, const char *input, const char *output,
                                 const rmk_seal_step *steps, size_t count,
                                 const rmk_seal_eval_options *options);

#ifdef __cplusplus
}
#endif
#endif
