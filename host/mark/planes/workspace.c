#include "mark/planes/workspace.h"

#include <math.h>
#include <sodium.h>
#include <stdlib.h>

static rmk_status upload_constants(rmk_marker *marker) {
  float waves[REACH + 1][2][TILE];
  for (int k = 0; k <= REACH; k++)
    for (int x = 0; x < TILE; x++) {
      waves[k][0][x] = (float)cos(2 * PI * k * x / TILE);
      waves[k][1][x] = (float)sin(2 * PI * k * x / TILE);
    }
  const mark_format *format = &marker->format;
  float bins[2][PILOTS];
  for (size_t i = 0; i < PILOTS; i++) {
    bins[0][i] = (float)format->layout.pilots[i].u;
    bins[1][i] = (float)format->layout.pilots[i].v;
  }
  rmk_status status = buffer_replace(marker->engine, &marker->pilot_bins, bins, sizeof bins);
  sodium_memzero(bins, sizeof bins);
  RMK_TRY(status);
  RMK_TRY(buffer_replace(marker->engine, &marker->waves, waves, sizeof waves));
  RMK_TRY(buffer_replace(marker->engine, &marker->layout, &format->layout, sizeof format->layout));
  RMK_TRY(buffer_replace(marker->engine, &marker->circle_signs, format->circle_signs,
                         sizeof format->circle_signs));
  size_t points =
      marker->scheme == RMK_SCHEME_RING ? CIRCLE_CANVAS * CIRCLE_CANVAS : TILES_AT_ONCE * TILE * TILE;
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

void survey_release(texture_survey *survey) {
  buffer_release(&survey->texture.data);
  readback_release(&survey->moments);
}

// Those that hold what the key has decided, or a mark that was made of it.
static void release_keyed_buffers(rmk_marker *marker) {
  buffer *keyed[] = {&marker->layout,
                     &marker->pilot_bins,
                     &marker->circle_signs,
                     &marker->small_map_templates,
                     &marker->large_map_templates,
                     &marker->coarse_map_templates,
                     &marker->tiles,
                     &marker->signs,
                     &marker->canvas,
                     &marker->pattern,
                     &marker->readings,
                     &marker->scratch,
                     &marker->luma.data,
                     &marker->coarse_mark.data};
  for (size_t i = 0; i < COUNT_OF(keyed); i++)
    buffer_wipe(marker->engine, keyed[i]);
  for (size_t i = 0; i < MAX_BATCH_IMAGES; i++)
    buffer_wipe(marker->engine, &marker->images[i].mark.data);
  engine_settle(marker->engine);
  for (size_t i = 0; i < COUNT_OF(keyed); i++)
    buffer_release(keyed[i]);
}

void rmk_marker_destroy(rmk_marker *marker) {
  if (!marker)
    return;
  release_keyed_buffers(marker);
  spectrum_maps *maps = &marker->maps;
  buffer *buffers[] = {&marker->waves,
                       &marker->detail.data,
                       &marker->whitened.data,
                       &marker->activity.data,
                       &marker->finer_activity.data,
                       &marker->bands,
                       &marker->peaks,
                       &marker->results,
                       &maps->spectrum,
                       &maps->power,
                       &maps->noise,
                       &maps->polar,
                       &maps->coarse,
                       &maps->radius_tables[0],
                       &maps->radius_tables[1],
                       &maps->radius_tables[2]};
  for (size_t i = 0; i < COUNT_OF(buffers); i++)
    buffer_release(buffers[i]);
  for (size_t i = 0; i < MAX_BATCH_IMAGES; i++) {
    image_release(&marker->images[i]);
    readback_release(&marker->circle_peaks[i]);
    readback_release(&marker->squares[i]);
  }
  for (size_t i = 0; i < MAX_SURVEYS; i++)
    survey_release(&marker->surveys[i]);
  readback_release(&marker->trial_squares);
  staging_release(&marker->pinned);
  sodium_memzero(&marker->format, sizeof marker->format);
  free(marker);
}
