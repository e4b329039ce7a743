// Multiplies a batch of CKKS ciphertexts by ciphertexts, relinearises the products and rescales them, as
// Microsoft SEAL's multiply, relinearize and rescale_to_next do. Between the steps nothing leaves the device.
//
//   example_ckks N A B KEY OUT PRIME...
//
// The files hold bare 64-bit words, as SEAL keeps them in memory. With K primes, A and B are each some fresh
// ciphertexts of (2, K - 1, N) words, and KEY is the relinearisation key, (K - 1, 2, K, N).
#include <ringmark/ringmark.h>
#include <stdio.h>
#include <stdlib.h>

enum { FIRST_PRIME = 6, MAX_PRIMES = 64 };

static rmk_engine *engine;

static void require(bool holds, const char *problem) {
  if (!holds) {
    fprintf(stderr, "%s\n", problem);
    exit(EXIT_FAILURE);
  }
}

static void check(rmk_status status) { require(status == RMK_OK, rmk_error_message()); }

static rmk_array on_device(size_t count, size_t components, size_t primes, size_t n) {
  rmk_array array = {.type = RMK_UINT64, .rank = 4, .shape = {count, components, primes, n}};
  check(rmk_device_array_create(engine, &array));
  return array;
}

static bool read_words(void *file, uint64_t offset, size_t size, void *into) {
  return fseek(file, (long)offset, SEEK_SET) == 0 && fread(into, 1, size, file) == size;
}

static bool write_words(void *file, uint64_t offset, size_t size, const void *from) {
  (void)offset; // a result is written from start to end
  return fwrite(from, 1, size, file) == size;
}

// The file's length says how many pairs of polynomials it holds.
static rmk_array load(const char *path, size_t primes, size_t n) {
  FILE *file = fopen(path, "rb");
  require(file && fseek(file, 0, SEEK_END) == 0, "cannot read an input");
  size_t size = (size_t)ftell(file), each = 2 * primes * n * sizeof(uint64_t);
  require(size % each == 0, "an input is not whole pairs of polynomials");
  rmk_array array = on_device(size / each, 2, primes, n), stored = array;
  stored.place = RMK_STREAM;
  stored.data = &(rmk_stream){.read = read_words, .context = file};
  check(rmk_device_array_copy(engine, &stored, &array));
  fclose(file);
  return array;
}

static void save(const rmk_array *array, const char *path) {
  FILE *file = fopen(path, "wb");
  require(file, "cannot make the output");
  rmk_array stored = *array;
  stored.place = RMK_STREAM;
  stored.data = &(rmk_stream){.write = write_words, .context = file};
  check(rmk_device_array_copy(engine, array, &stored));
  require(fclose(file) == 0, "cannot write the output");
}

int main(int argc, char **argv) {
  require(argc >= FIRST_PRIME + 3 && argc <= FIRST_PRIME + MAX_PRIMES,
          "usage: example_ckks N A B KEY OUT PRIME PRIME PRIME...");
  size_t n = strtoull(argv[1], NULL, 0), count = (size_t)argc - FIRST_PRIME, level = count - 1;
  require(n > 0, "N is not a positive number");
  uint64_t primes[MAX_PRIMES];
  for (size_t i = 0; i < count; i++)
    primes[i] = strtoull(argv[FIRST_PRIME + i], NULL, 0);

  // One plan serves every step, and every level of the chain.
  rmk_plan *plan;
  rmk_plan_options options = RMK_PLAN_OPTIONS_INIT;
  options.moduli = primes;
  options.modulus_count = count;
  options.chain = true;
  options.a_form = options.b_form = options.out_form = RMK_NTT;
  check(rmk_engine_create(NULL, &engine));
  check(rmk_plan_create(engine, &options, &plan));

  rmk_array a = load(argv[2], level, n), b = load(argv[3], level, n), key = load(argv[4], count, n);
  rmk_array products = on_device(a.shape[0], 3, level, n), rescaled = on_device(a.shape[0], 2, level - 1, n);
  check(rmk_tensor(plan, &a, &b, &products));
  check(rmk_switch_key_and_rescale(plan, RMK_NTT, &products, &key, &rescaled));
  save(&rescaled, argv[5]);

  rmk_array *arrays[] = {&a, &b, &key, &products, &rescaled};
  for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++)
    rmk_device_array_destroy(arrays[i]);
  rmk_plan_destroy(plan);
  rmk_engine_destroy(engine);
  return EXIT_SUCCESS;
}
