#include "mark/marker.h"

#include "base/size_limits.h"
#include <math.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

static rmk_status upload_constants(rmk_marker *marker) {
  float waves[REACH + 1][2][TILE];
  for (int k = 0; k <= REACH; k++)
    for (int x = 0; x < TILE; x++) {
      waves[k][0][x] = (float)cos(2 * PI * k * x / TILE);
      waves[k][1][x] = (float)sin(2 * PI * k * x / TILE);
    }
  const mark_format *format = &marker->format;
  RMK_TRY(buffer_upload(marker->engine, &marker->waves, waves, sizeof waves));
  RMK_TRY(buffer_upload(marker->engine, &marker->layout, &format->layout, sizeof format->layout));
  RMK_TRY(buffer_upload(marker->engine, &marker->ring_signs, format->ring_signs, sizeof format->ring_signs));
  size_t points = marker->scheme == RMK_SCHEME_RING ? RING_CANVAS * RING_CANVAS : BATCH * TILE * TILE;
  return buffer_fill(marker->engine, &marker->tiles, 0, points * sizeof(cl_float2));
}

rmk_status rmk_marker_create(rmk_engine *engine, const rmk_key *key, const rmk_marker_options *options,
                             rmk_marker **marker) {
  if (!engine || !key || !marker)
    return FAIL(RMK_ERROR_ARGUMENT, "engine, key or marker is NULL");
  *marker = NULL;
  rmk_marker_options ours;
  RMK_TRY(struct_import(&ours, sizeof ours, options));
  if ((unsigned)ours.scheme > RMK_SCHEME_RING)
    return FAIL(RMK_ERROR_ARGUMENT, "there is no scheme %d", (int)ours.scheme);
  RMK_TRY(ALLOCATE(*marker, 1));
  (*marker)->engine = engine;
  (*marker)->scheme = ours.scheme;
  format_derive(key, &(*marker)->format);
  rmk_status status = upload_constants(*marker);
  if (status != RMK_OK) {
    rmk_marker_destroy(*marker);
    *marker = NULL;
  }
  return status;
}

void rmk_marker_destroy(rmk_marker *marker) {
  if (!marker)
    return;
  spectrum_maps *maps = &marker->maps;
  buffer *buffers[] = {
      &marker->layout,        &marker->waves,     &marker->ring_signs,  &marker->templates[0],
      &marker->templates[1],  &marker->luma.data, &marker->detail.data, &marker->whitened.data,
      &marker->activity.data, &marker->tiles,     &marker->bands,       &marker->peaks,
      &marker->readings,      &marker->scratch,   &marker->results,     &maps->spectrum,
      &maps->power,           &maps->noise,       &maps->polar};
  for (size_t i = 0; i < COUNT_OF(buffers); i++)
    buffer_release(buffers[i]);
  for (size_t i = 0; i < BATCH; i++) {
    image_release(&marker->images[i]);
    buffer_release(&marker->textures[i].data);
  }
  sodium_memzero(&marker->format, sizeof marker->format);
  free(marker);
}

// Element i of a caller's array of structs, which are as large as the first one says.
static void *element_of(void *array, size_t i) { return (char *)array + i * *(const size_t *)array; }

static rmk_status close_images(rmk_marker *marker, rmk_status status) {
  cl_int error = clFinish(marker->engine->queue);
  for (size_t i = 0; i < BATCH; i++)
    image_close(&marker->images[i]);
  return status == RMK_OK ? opencl_status(error, "finish its work") : status;
}

static rmk_status import_embedding(const rmk_marker *marker, const void *theirs, rmk_embedding *job) {
  RMK_TRY(struct_import(job, sizeof *job, theirs));
  RMK_TRY(image_check(&job->image));
  if (image_short_side(&job->image) < RMK_MIN_IMAGE_SIDE)
    return FAIL(RMK_ERROR_ARGUMENT, "%zux%zu is too small to hold a mark: both sides must be at least %d",
                job->image.width, job->image.height, RMK_MIN_IMAGE_SIDE);
  if (!(job->strength >= 0 && job->strength <= RMK_MAX_STRENGTH))
    return FAIL(RMK_ERROR_ARGUMENT, "the strength is %g, but may be at most %g", job->strength,
                RMK_MAX_STRENGTH);
  if (marker->scheme == RMK_SCHEME_RING ? job->payload.size != 0
                                        : job->payload.size != 8 && job->payload.size != 16)
    return FAIL(RMK_ERROR_ARGUMENT,
                "a payload has %d bytes, but the tile scheme takes 8 or 16 and the ring none",
                job->payload.size);
  job->already_marked = false;
  job->existing = (rmk_payload){0};
  job->psnr = INFINITY;
  return RMK_OK;
}

static rmk_status embed_batch(rmk_marker *marker, rmk_embedding *images, size_t first, size_t count) {
  rmk_embedding jobs[BATCH];
  for (size_t i = 0; i < count; i++) {
    RMK_TRY(import_embedding(marker, element_of(images, first + i), &jobs[i]));
    RMK_TRY(image_open(marker->engine, marker->images, i, &jobs[i].image, true));
  }
  RMK_TRY((marker->scheme == RMK_SCHEME_RING ? ring_embed : tile_embed)(marker, jobs, count));
  for (size_t i = 0; i < count; i++)
    RMK_TRY(struct_export(element_of(images, first + i), &jobs[i], sizeof *jobs));
  return RMK_OK;
}

rmk_status rmk_embed(rmk_marker *marker, rmk_embedding *images, size_t count) {
  if (!marker || (count && !images))
    return FAIL(RMK_ERROR_ARGUMENT, "marker or images is NULL");
  for (size_t i = 0; i < count; i++) // so that a bad argument leaves every image as it was
    RMK_TRY(import_embedding(marker, element_of(images, i), &(rmk_embedding){0}));
  for (size_t first = 0; first < count; first += BATCH)
    RMK_TRY(close_images(marker, embed_batch(marker, images, first, MIN(BATCH, count - first))));
  return RMK_OK;
}

static rmk_status detect_batch(rmk_marker *marker, rmk_detection *images, size_t first, size_t count) {
  rmk_detection jobs[BATCH];
  void *owners[BATCH];
  size_t taken = 0;
  for (size_t i = 0; i < count; i++) {
    rmk_detection *job = &jobs[taken];
    owners[taken] = element_of(images, first + i);
    RMK_TRY(struct_import(job, sizeof *job, owners[taken]));
    RMK_TRY(image_check(&job->image));
    *job = (rmk_detection){.image = job->image};
    RMK_TRY(struct_export(owners[taken], job, sizeof *job));
    if (image_short_side(&job->image) >= MIN_SEARCHED_SIDE)
      RMK_TRY(image_open(marker->engine, marker->images, taken++, &job->image, false));
  }
  if (taken)
    RMK_TRY((marker->scheme == RMK_SCHEME_RING ? ring_detect : tile_detect)(marker, jobs, taken));
  for (size_t i = 0; i < taken; i++)
    RMK_TRY(struct_export(owners[i], &jobs[i], sizeof *jobs));
  return RMK_OK;
}

rmk_status rmk_detect(rmk_marker *marker, rmk_detection *images, size_t count) {
  if (!marker || (count && !images))
    return FAIL(RMK_ERROR_ARGUMENT, "marker or images is NULL");
  for (size_t first = 0; first < count; first += BATCH)
    RMK_TRY(close_images(marker, detect_batch(marker, images, first, MIN(BATCH, count - first))));
  return RMK_OK;
}
