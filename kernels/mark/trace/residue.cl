// Models of how an edit has changed a picture: the sums by which one is fitted, and its result.
#include "mark/trace/sampling.cl"

INLINE void make_terms(vfloat *terms, global const float *source, plane_shape shape, int model, int x,
                       int y) {
  vfloat centre = samples_at(source, shape, x, y);
  if (model == MODEL_OF_TONE) { // all from about -1 to 1, so that the sums lose no precision
    terms[0] = centre * (1.0f / 128) - 1;
    terms[1] = terms[0] * terms[0];
    terms[2] = terms[0] * terms[1];
    terms[3] = 1;
    terms[4] = CONVERT(float, x + LANE_INDEX) * (2.0f / shape.width) - 1;
    terms[5] = y * (2.0f / shape.height) - 1;
    return;
  }
  terms[0] = centre;
  UNROLL for (int far = 1; far <= 2; far++) {
    terms[2 * far - 1] =
        samples_at(source, shape, x - far, y) + samples_at(source, shape, x + far, y) - 2 * centre;
    terms[2 * far] =
        samples_at(source, shape, x, y - far) + samples_at(source, shape, x, y + far) - 2 * centre;
  }
  terms[5] = samples_at(source, shape, x - 1, y - 1) + samples_at(source, shape, x + 1, y - 1) +
             samples_at(source, shape, x - 1, y + 1) + samples_at(source, shape, x + 1, y + 1) - 4 * centre;
}

// A work-item makes the TERM_SUMS of one row.
kernel void sum_terms(global const float *source, global const float *target, global const float *weights,
                      plane_shape shape, int model, global float *rows) {
  int y = get_global_id(0);
  if (y >= shape.height)
    return;
  vfloat sums[TERM_SUMS] = {0}, terms[TERMS];
  for (int x = 0; x < shape.width; x += LANES) {
    make_terms(terms, source, shape, model, x, y);
    vfloat weight = x + LANE_INDEX < shape.width ? samples_at(weights, shape, x, y) : 0;
    vfloat wanted = samples_at(target, shape, x, y);
    UNROLL for (int i = 0; i < TERMS; i++) {
      UNROLL for (int k = 0; k <= TERMS; k++) {
        if (k <= i + 1)
          sums[i * (i + 3) / 2 + k] += weight * terms[i] * (k <= i ? terms[LESSER(k, i)] : wanted);
      }
    }
  }
  UNROLL for (int i = 0; i < TERM_SUMS; i++) rows[i * shape.height + y] = sum_of(sums[i]);
}

kernel void apply_terms(global const float *source, plane_shape shape, int model, term_factors factors,
                        global float *result) {
  int x = get_global_id(0) * LANES, y = get_global_id(1);
  if (x >= shape.width)
    return;
  vfloat sum = 0, terms[TERMS];
  make_terms(terms, source, shape, model, x, y);
  UNROLL for (int i = 0; i < TERMS; i++) sum += factors.of[i] * terms[i];
  store_samples(ROW(result, shape, y) + x, sum);
}
