#include "mark/embed/analysis.h"

#include <stdlib.h>

rmk_status rmk_analysis_create(rmk_analysis **analysis) {
  return analysis ? ALLOCATE(*analysis, 1) : FAIL(RMK_ERROR_ARGUMENT, "analysis is NULL");
}

void rmk_analysis_destroy(rmk_analysis *analysis) {
  if (!analysis)
    return;
  for (size_t i = 0; i < COUNT_OF(analysis->surveys); i++)
    survey_release(&analysis->surveys[i]);
  buffer_release(&analysis->bands);
  free(analysis);
}

rmk_status analysis_check(const rmk_marker *marker, const rmk_embedding *job, const embedder_rules *rules) {
  const rmk_analysis *analysis = job->analysis;
  if (analysis && marker->scheme == RMK_SCHEME_RING)
    return FAIL(RMK_ERROR_ARGUMENT, "an analysis is only for the tile scheme");
  if (!analysis || !analysis->marker)
    return RMK_OK;
  const rmk_image *own = &analysis->image, *image = &job->image;
  if (analysis->marker != marker || analysis->rules != rules || own->width != image->width ||
      own->height != image->height || own->layout != image->layout)
    return FAIL(RMK_ERROR_ARGUMENT, "an analysis is of another image, or was made by another marker");
  return RMK_OK;
}

rmk_status analysis_keep(rmk_marker *marker, const rmk_embedding *job, size_t count, rmk_payload existing) {
  rmk_analysis *analysis = job->analysis;
  cl_float2 bands[COUNT_OF(analysis->surveys)][BAND * BAND];
  RMK_TRY(buffer_download(marker->engine, &marker->bands, analysis->surveys->band * sizeof *bands, bands,
                          count * sizeof *bands));
  RMK_TRY(buffer_replace(marker->engine, &analysis->bands, bands, count * sizeof *bands));
  for (size_t i = 0; i < count; i++) {
    analysis->surveys[i].bands = &analysis->bands;
    analysis->surveys[i].band = i;
  }
  analysis->marker = marker;
  analysis->rules = marker->rules;
  analysis->image = job->image;
  analysis->existing = existing;
  return RMK_OK;
}
