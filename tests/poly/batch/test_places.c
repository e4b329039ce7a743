// Strides, pointers to rows, arrays on the device, narrow results, levels, and the refusals of ring.h.
#include "base/array.h"
#include "support/ring_sample.h"
#include "support/ring_suite.h"
#include <string.h>

#define N 128
#define BATCH 5
#define LEVEL 2

static const uint64_t primes[] = {7681, 12289, 10753};
static const rmk_plan_options chain = {
    .struct_size = sizeof chain, .moduli = primes, .modulus_count = 3, .chain = true};
static const char *const profiles[] = {"", "gpu,memory=32K"};

static rmk_array negated(sample_set *set, rmk_array a) {
  rmk_array expected = sample_zeros(set, a);
  for (size_t row = 0; row < array_rows(&a); row++)
    oracle_scale_add((uint64_t *)expected.data + row * N, (uint64_t *)a.data + row * N, 1, true, N,
                     primes[row % LEVEL]);
  return expected;
}

static rmk_array placed(rmk_array shape, rmk_place place, void *data) {
  shape.place = place;
  shape.data = data;
  return shape;
}

TEST(strides_may_transpose_and_reverse) {
  for (size_t i = 0; i < COUNT_OF(profiles); i++) {
    sample_set set;
    samples_open(&set, profiles[i], &chain, N, LEVEL);
    rmk_array a = sample_residues(&set, OUTER(BATCH), LEVEL), got = sample_zeros(&set, a);
    uint64_t transposed[N][LEVEL][BATCH];
    rmk_strided view = {
        &transposed[N - 1][0][BATCH - 1],
        {-(ptrdiff_t)sizeof(uint64_t), sizeof transposed[0][0], -(ptrdiff_t)sizeof transposed[0]}};
    rmk_array strided = placed(a, RMK_STRIDED, &view);
    assert_ok(rmk_negate(set.plan, &a, &strided));
    assert_int_equal(transposed[N - 4][1][BATCH - 3], sample_row(&set, negated(&set, a), 2, 1)[3]);
    assert_ok(rmk_negate(set.plan, &strided, &strided));
    assert_ok(rmk_negate(set.plan, &strided, &got));
    assert_same_residues(&got, negated(&set, a), "strides");
    view.strides[1] = 0;
    assert_fails(rmk_negate(set.plan, &a, &strided), RMK_ERROR_ARGUMENT, "elements overlap");
    samples_close(&set);
  }
}

TEST(rows_may_lie_anywhere_even_in_the_result) {
  for (size_t i = 0; i < COUNT_OF(profiles); i++) {
    sample_set set;
    samples_open(&set, profiles[i], &chain, N, LEVEL);
    rmk_array a = sample_residues(&set, OUTER(BATCH), LEVEL), heap = sample_zeros(&set, a);
    void *rows[BATCH * LEVEL];
    for (size_t row = 0; row < COUNT_OF(rows); row++)
      rows[row] = (uint64_t *)heap.data + (row * 3 + 7) % COUNT_OF(rows) * N;
    rmk_array scattered = placed(a, RMK_ROWS, rows);
    assert_ok(rmk_negate(set.plan, &a, &scattered));
    assert_memory_equal(rows[3], sample_row(&set, negated(&set, a), 1, 1), N * sizeof(uint64_t));
    if (i == 0) { // the small GPU has no room for a copy of the whole operand
      assert_ok(rmk_negate(set.plan, &scattered, &heap));
      assert_same_residues(&heap, a, "rows under the result");
    }
    rows[4] = NULL;
    assert_fails(rmk_negate(set.plan, &scattered, &a), RMK_ERROR_ARGUMENT,
                 "row 4 (from 0) of the operand is NULL");
    samples_close(&set);
  }
}

TEST(device_arrays_are_made_filled_chained_and_read) {
  sample_set set;
  samples_open(&set, "", &chain, N, LEVEL);
  rmk_engine *engine = engine_for("");
  rmk_array a = sample_residues(&set, OUTER(BATCH), LEVEL), got = sample_residues(&set, OUTER(BATCH), LEVEL),
            x = a, y = a;
  assert_ok(rmk_device_array_create(engine, &x));
  assert_ok(rmk_device_array_create(engine, &y));
  assert_ok(rmk_device_array_copy(engine, &x, &got));
  assert_same_residues(&got, sample_zeros(&set, a), "new");
  assert_ok(rmk_device_array_copy(engine, &a, &x));
  assert_ok(rmk_device_array_copy(engine, &x, &y));
  assert_ok(rmk_automorphism(set.plan, RMK_COEFFICIENTS, &y, 3, &y));
  assert_ok(rmk_negate(set.plan, &y, &y));
  assert_ok(rmk_automorphism(set.plan, RMK_COEFFICIENTS, &y, 171, &y)); // 3 * 171 = 1 modulo 2N
  assert_ok(rmk_device_array_copy(engine, &y, &got));
  assert_same_residues(&got, negated(&set, a), "chained");

  assert_fails(rmk_device_array_copy(engine, &a, &got), RMK_ERROR_ARGUMENT, "neither");
  got.type = RMK_INT64;
  assert_fails(rmk_device_array_copy(engine, &y, &got), RMK_ERROR_ARGUMENT, "destination is int64");
  rmk_device_array_destroy(&x);
  rmk_device_array_destroy(&y);
  assert_null(x.data);
  rmk_device_array_destroy(&x);
  samples_close(&set);
}

// As the ciphertexts of another library lie. The suites hold dense operands against the oracle.
TEST(sums_read_rows_where_they_lie) {
  for (size_t i = 0; i < COUNT_OF(profiles); i++) {
    sample_set set;
    rmk_plan_options options = RING(MODULI(oracle_prime(50, false, N, 0), GOLDILOCKS));
    options.a_form = RMK_MONTGOMERY;
    options.b_form = options.out_form = RMK_NTT;
    samples_open(&set, profiles[i], &options, N, 0);
    rmk_array a = sample_residues(&set, OUTER(BATCH, 2), LEVEL), heap = sample_zeros(&set, a);
    rmk_array b = sample_residues(&set, OUTER(BATCH, 1), LEVEL), dense = {0}, got = {0};
    void *rows[BATCH * 2 * LEVEL];
    for (size_t row = 0; row < COUNT_OF(rows); row++) {
      rows[row] = (uint64_t *)heap.data + (row * 3 + 7) % COUNT_OF(rows) * N;
      memcpy(rows[row], (uint64_t *)a.data + row * N, N * sizeof(uint64_t));
    }
    rmk_array scattered = placed(a, RMK_ROWS, rows);
    COMPUTE(&set, dense, rmk_dot, &a, &b, 0);
    COMPUTE(&set, got, rmk_dot, &scattered, &b, 0);
    assert_same_residues(&got, dense, "a sum of products");
    COMPUTE(&set, dense, rmk_sum, &a, 1);
    COMPUTE(&set, got, rmk_sum, &scattered, 1);
    assert_same_residues(&got, dense, "a sum");
    samples_close(&set);
  }
}

static rmk_array on_device(rmk_engine *engine, rmk_array values) {
  rmk_array copy = values;
  assert_ok(rmk_device_array_create(engine, &copy));
  assert_ok(rmk_device_array_copy(engine, &values, &copy));
  return copy;
}

TEST(views_on_the_device_are_operands_and_results) {
  static const char *const roomy[] = {"", "gpu,memory=64K"};
  for (size_t i = 0; i < COUNT_OF(roomy); i++) {
    sample_set set;
    samples_open(&set, roomy[i], &chain, N, LEVEL);
    rmk_engine *engine = engine_for(roomy[i]);
    rmk_array a = sample_residues(&set, OUTER(BATCH), LEVEL), x = on_device(engine, a),
              got = sample_zeros(&set, a);
    rmk_array expected = sample_zeros(&set, a), minus = negated(&set, a), even, backwards, one, flat;
    rmk_device_view views[4];
    // Polynomials 0, 2 and 4 become the negatives of 4, 2 and 0, and then 3 its own.
    assert_ok(rmk_device_array_slice(&x, 0, 0, 3, 2, &views[0], &even));
    assert_ok(rmk_device_array_slice(&even, 0, 2, 3, -1, &views[1], &backwards));
    assert_ok(rmk_device_array_index(&x, 0, 3, &views[2], &one));
    assert_ok(rmk_negate(set.plan, &backwards, &even));
    assert_ok(rmk_negate(set.plan, &one, &one));
    for (size_t j = 0; j < BATCH; j++)
      memcpy(sample_row(&set, expected, j, 0), sample_row(&set, j == 1 ? a : minus, j % 2 ? j : 4 - j, 0),
             sizeof(uint64_t[LEVEL][N]));
    assert_ok(rmk_device_array_copy(engine, &x, &got));
    assert_same_residues(&got, expected, "views");

    assert_ok(rmk_device_array_reshape(&one, 1, (size_t[]){(size_t)LEVEL * N}, &views[3], &flat));
    assert_ok(rmk_device_array_copy(engine, &flat,
                                    &(rmk_array){RMK_UINT64, RMK_HOST, got.data, 1, {flat.shape[0]}}));
    assert_memory_equal(got.data, sample_row(&set, minus, 3, 0), sizeof(uint64_t[LEVEL][N]));
    assert_fails(rmk_device_array_reshape(&even, 1, (size_t[]){(size_t)3 * LEVEL * N}, &views[3], &flat),
                 RMK_ERROR_ARGUMENT, "not dense");
    assert_fails(rmk_device_array_slice(&x, 0, 1, 3, 2, &views[3], &flat), RMK_ERROR_ARGUMENT,
                 "has no 3 elements");
    assert_fails(rmk_device_array_index(&a, 0, 0, &views[3], &flat), RMK_ERROR_ARGUMENT, "not on the device");
    views[2].offset += sizeof(uint64_t[LEVEL][N]) + sizeof(uint64_t);
    assert_int_equal(rmk_negate(set.plan, &one, &one), RMK_ERROR_ARGUMENT);
    rmk_device_array_destroy(&x);
    samples_close(&set);
  }
}

TEST(arrays_are_joined_on_the_device) {
  rmk_engine *engine = engine_for("");
  uint8_t left[2][1] = {{1}, {4}}, right[2][2] = {{2, 3}, {5, 6}}, got[2][3] = {{0}};
  rmk_array whole = {RMK_UINT8, RMK_HOST, got, 2, {2, 3}}, joined = on_device(engine, whole);
  rmk_array parts[] = {{RMK_UINT8, RMK_HOST, left, 2, {2, 1}},
                       on_device(engine, (rmk_array){RMK_UINT8, RMK_HOST, right, 2, {2, 2}})};
  assert_ok(rmk_device_array_join(engine, parts, 2, 1, &joined));
  assert_ok(rmk_device_array_copy(engine, &joined, &whole));
  assert_memory_equal(got, "\1\2\3\4\5\6", sizeof got);
  assert_fails(rmk_device_array_join(engine, parts, 1, 1, &joined), RMK_ERROR_ARGUMENT, "2 places empty");
  assert_fails(rmk_device_array_join(engine, parts, 2, 0, &joined), RMK_ERROR_ARGUMENT, "does not fit");
  assert_fails(rmk_device_array_join(engine, &joined, 1, 0, &joined), RMK_ERROR_ARGUMENT, "overlaps");
  rmk_device_array_destroy(&parts[1]);
  rmk_device_array_destroy(&joined);
}

TEST(results_take_any_type_that_holds_them) {
  sample_set set;
  rmk_plan_options options = RING(MODULI(12289));
  samples_open(&set, "", &options, N, 0);
  rmk_array a = sample_residues(&set, OUTER(BATCH), 1),
            narrow = sample_zeros(&set, SHAPE(RMK_INT16, BATCH, N));
  assert_ok(rmk_mul(set.plan, &a, &a, &narrow));
  assert_product(&options, &a, &a, &narrow, "int16");
  narrow.type = RMK_UINT8;
  assert_fails(rmk_mul(set.plan, &a, &a, &narrow), RMK_ERROR_ARGUMENT, "cannot hold values up to 12288");
  assert_fails(rmk_decompose(set.plan, &a, 7, 2, &a), RMK_ERROR_ARGUMENT, "must have (5, 2, 128)");
  rmk_array digits = sample_zeros(&set, SHAPE(RMK_UINT8, BATCH, 2, N));
  assert_fails(rmk_decompose(set.plan, &a, 7, 2, &digits), RMK_ERROR_ARGUMENT, "must be signed");
  digits.type = RMK_INT8;
  assert_fails(rmk_decompose(set.plan, &a, 8, 2, &digits), RMK_ERROR_ARGUMENT, "up to 128");
  samples_close(&set);
}

// The calls below give only shapes, so their arrays need no data.
static rmk_array answer;
static const rmk_array asking = {.place = RMK_SHAPE, .data = &answer};
static rmk_plan *plan;

static rmk_plan *plan_with(rmk_plan_options options) {
  rmk_plan_destroy(plan);
  assert_ok(rmk_plan_create(engine_for(""), &options, &plan));
  return plan;
}

#define U64(...) (&SHAPE(RMK_UINT64, __VA_ARGS__))
#define assert_shape(call, expected)                                                                         \
  do {                                                                                                       \
    assert_ok(call);                                                                                         \
    assert_string_equal(array_shape_text(&answer).text, expected);                                           \
  } while (0)
#define assert_refused(call, words) assert_fails(call, RMK_ERROR_ARGUMENT, words)

TEST(a_chain_takes_its_level_from_the_shapes) {
  plan_with(chain);
  assert_shape(rmk_mul(plan, U64(4, 2, N), U64(N), &asking), "(4, 2, 128)");
  assert_shape(rmk_mul(plan, U64(4, 1, N), U64(N), &asking), "(4, 3, 128)");
  assert_shape(rmk_ntt(plan, RMK_NTT, U64(4, 1, N), &asking), "(4, 1, 128)");
  assert_shape(rmk_ntt(plan, RMK_NTT, U64(N), &asking), "(3, 128)");
  assert_shape(rmk_tensor(plan, U64(2, 1, N), U64(9, 2, 1, N), &asking), "(9, 3, 1, 128)");
  assert_shape(rmk_add(plan, U64(4, 2, N), U64(N), &asking), "(4, 2, 128)");
  assert_refused(rmk_mul(plan, U64(4, 2, N), U64(3, N), &asking), "the levels differ: the first operand");
  assert_refused(rmk_add(plan, U64(4, 2, N), U64(4, 1, N), &asking), "the levels differ: the second operand");
  assert_refused(rmk_negate(plan, U64(4, N), &asking), "must be 1 to 3");
  assert_refused(rmk_rescale(plan, RMK_NTT, U64(4, 1, N), &asking), "has one modulus");
  assert_refused(rmk_drop_primes(plan, U64(2, N), 2, &asking), "one must be left");
  assert_refused(rmk_switch_key(plan, RMK_NTT, U64(3, 3, N), U64(2, 2, 3, N), &asking), "1 to 2");
  assert_refused(rmk_switch_key(plan, RMK_NTT, U64(4, 2, N), U64(2, 2, 3, N), &asking),
                 "(..., 1 to 3, L, N)");
  assert_refused(rmk_switch_key(plan, RMK_NTT, U64(3, 2, N), U64(2, 2, 2, N), &asking),
                 "must be (2, 2, 3, 128)");
  assert_refused(rmk_tensor(plan, U64(3, 2, N), U64(2, 2, N), &asking), "(..., 2, L, N)");
  rmk_plan_options options = chain;
  options.level = 1;
  assert_shape(rmk_mul(plan_with(options), U64(4, 1, N), U64(N), &asking), "(4, 1, 128)");
  options.level = 0;
  options.b_form = RMK_NTT;
  assert_refused(rmk_mul(plan_with(options), U64(4, 2, N), U64(1, N), &asking), "the levels differ");
  options.chain = false;
  assert_refused(rmk_negate(plan_with(options), U64(2, N), &asking), "must be 3");
  assert_shape(rmk_tensor(plan_with(RING(MODULI(17))), U64(2, 1, N), U64(2, 1, N), &asking), "(3, 1, 128)");
  assert_shape(rmk_tensor(plan, U64(2, N), U64(2, N), &asking), "(3, 128)");
  rmk_plan_destroy(plan);
  plan = NULL;
}

static rmk_status transform(rmk_plan_options options, size_t length) {
  return rmk_ntt(plan_with(options), RMK_MONTGOMERY, U64(length), &asking);
}

TEST(refusals_name_their_cause) {
  assert_refused(transform(RING(MODULI(3329)), 256), "no root of unity of order 512");
  assert_refused(transform(RING(MODULI(8193)), 256), "8193 has no NTT form, as it is not prime");
  assert_refused(transform(RING(MODULI(12289)), 96), "a power of two");
  assert_refused(transform(RING(.ring = RMK_PLAIN, MODULI(12289)), N), "only the cyclic and negacyclic");
  assert_refused(transform(RING(.ring = RMK_CYCLIC, MODULI(3329)), 512), "no root of unity of order 512");
  assert_refused(transform(RING(.roots = &(uint64_t){49}, MODULI(12289)), 1024),
                 "49 is not a primitive root");
  assert_refused(transform(RING(.montgomery_factors = &(uint64_t){12289}, MODULI(12289)), N), "factor is 0");
  assert_refused(transform(RING(.convention = RMK_CONVENTION_FALCON, MODULI(7681)), N),
                 "for the modulus 12289");
  assert_refused(transform(RING(.convention = RMK_CONVENTION_ML_DSA, MODULI(8380417)), N), "for N=256");
  assert_refused(transform(RING(.sum = false), N), "needs a modulus");
  plan_with(RING(MODULI(15, 77, 35)));
  assert_refused(rmk_automorphism(plan, RMK_COEFFICIENTS, U64(3, 12), 3, &asking), "coprime to 24");
  assert_refused(rmk_rescale(plan, RMK_COEFFICIENTS, U64(3, N), &asking),
                 "modulus 0 (from 0) shares a factor");
  assert_refused(rmk_change_base(plan, U64(3, N), primes, 2, true, &asking), "moduli 0 and 2");
  assert_refused(rmk_decompose(plan, U64(3, N), 0, 2, &asking), "1 to 62");
  assert_refused(rmk_add(plan, U64(3, N), &SHAPE(RMK_FLOAT32, 3, N), &asking), "needs integers");
  assert_refused(rmk_mul_add(plan, U64(3, N), U64(3, N), U64(3, N + 1), &asking), "the addend has 129");
  rmk_plan_destroy(plan);
  assert_refused(rmk_plan_create(engine_for(""), &RING(.b_form = RMK_NTT, .b_bound = 2, MODULI(17)), &plan),
                 "no bound");
  assert_refused(rmk_plan_create(engine_for(""), &RING(.level = 2, MODULI(17)), &plan), "a level of 2");
}

TEST(switches_and_sums_refuse_what_does_not_fit) {
  rmk_plan_options hybrid =
      RING(.chain = true, .special_primes = 2, MODULI(7681, 12289, 10753, 11777, 13313));
  hybrid.convention = RMK_CONVENTION_LATTIGO;
  plan_with(hybrid);
  assert_shape(rmk_switch_key_and_rescale(plan, RMK_NTT, U64(9, 3, 3, N), U64(2, 2, 5, N), &asking),
               "(9, 2, 2, 128)");
  assert_refused(rmk_switch_key(plan, RMK_NTT, U64(3, 3, N), U64(3, 2, 5, N), &asking),
                 "must be (2, 2, 5, 128)");
  assert_refused(rmk_switch_key(plan, RMK_NTT, U64(3, 4, N), U64(2, 2, 5, N), &asking), "1 to 3");
  assert_refused(rmk_switch_key_and_rescale(plan, RMK_NTT, U64(3, 1, N), U64(2, 2, 5, N), &asking),
                 "has one modulus");
  assert_refused(rmk_apply_galois(plan, RMK_NTT, U64(2, 3, N), 4, U64(2, 2, 5, N), &asking),
                 "coprime to 256");
  assert_refused(rmk_apply_galois(plan, RMK_NTT, U64(3, 3, N), 5, U64(2, 2, 5, N), &asking),
                 "(..., 2, L, N)");
  const rmk_array keys[] = {*U64(2, 2, 5, N), *U64(2, 2, 5, N), *U64(2, 2, 4, N)};
  const int64_t exponents[] = {3, 5, 7};
  assert_shape(rmk_apply_galois_many(plan, RMK_NTT, U64(9, 2, 3, N), exponents, keys, 2, &asking),
               "(9, 2, 2, 3, 128)");
  assert_refused(rmk_apply_galois_many(plan, RMK_NTT, U64(2, 3, N), exponents, keys, 3, &asking),
                 "the key at index 2");
  assert_refused(rmk_apply_galois_many(plan, RMK_NTT, U64(2, 3, N), exponents, keys, 0, &asking),
                 "0 rotations");
  assert_shape(rmk_dot(plan, U64(7, 2, 3, N), U64(4, 7, 1, 3, N), -4, &asking), "(4, 2, 3, 128)");
  assert_refused(rmk_sum(plan, U64(7, 3, N), 1, &asking), "axis");
  assert_refused(rmk_sum(plan, U64(7, 3, N), -4, &asking), "axis");
  hybrid.special_primes = 5;
  rmk_plan_destroy(plan);
  assert_refused(rmk_plan_create(engine_for(""), &hybrid, &plan), "leaves none");
}

RUN_TESTS(CASE(switches_and_sums_refuse_what_does_not_fit), CASE(sums_read_rows_where_they_lie),
          CASE(views_on_the_device_are_operands_and_results), CASE(arrays_are_joined_on_the_device),
          CASE(strides_may_transpose_and_reverse), CASE(rows_may_lie_anywhere_even_in_the_result),
          CASE(device_arrays_are_made_filled_chained_and_read), CASE(results_take_any_type_that_holds_them),
          CASE(a_chain_takes_its_level_from_the_shapes), CASE(refusals_name_their_cause))
