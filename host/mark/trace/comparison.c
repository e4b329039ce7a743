#include "mark/trace/comparison.h"

#include "mark/trace/alignment.h"
#include "mark/trace/consensus.h"
#include "mark/trace/evidence.h"
#include "mark/trace/residue.h"
#include "mark/trace/sliding.h"

#define PROMISING_GLANCE 0.3    // the likeness from which a whole frame is refined
#define SURE_LIKENESS 0.8       // past which no other pose is tried
#define SLIDING_HEAD_START 0.05 // in likeness, since a plain shift seldom fits well by chance
#define FAINT_LIKENESS 0.5
#define MIN_UNREFINED_LIKENESS                                                                               \
  0.13                   // for a plain shift, which has had no way to fit itself to another picture
#define LARGE_SHARE 0.25 // of the original
#define MIN_SUPPORT 3    // pairs of features, for a pose to be refined

// Of the finest octave in which features are found: to register two pictures, and to tell which a leak shows.
#define MAX_FEATURE_SAMPLES 1600000
#define MAX_SCREENED_SAMPLES 700000

typedef struct {
  filters tools;
  pyramid leak, original;
  feature_set their_features, our_features;
  aligner aligning;
  alignment best;
  bool is_faint_crop; // and so registered, though its likeness is low
  plane residue;
} comparison;

static rmk_status release(comparison *work, rmk_status status) {
  engine_settle(work->tools.engine);
  filters_release(&work->tools);
  pyramid_release(&work->leak);
  pyramid_release(&work->original);
  features_release(&work->their_features);
  features_release(&work->our_features);
  aligner_release(&work->aligning);
  planes_release(&work->residue, 1);
  return status;
}

static rmk_status try_pose(comparison *work, homography pose, double head_start) {
  alignment refined;
  RMK_TRY(alignment_refine(&work->aligning, pose, &refined));
  if (refined.likeness + head_start > work->best.likeness)
    work->best = refined;
  return RMK_OK;
}

// Bit 0 of the symmetry mirrors left to right, bit 1 top to bottom, and bit 2 then swaps the two.
static homography whole_frame(const comparison *work, int symmetry) {
  bool flips_x = symmetry & 1, flips_y = symmetry & 2;
  homography to_square =
      homography_affine((flips_x ? -1 : 1) / (double)work->original.width, 0, 0,
                        (flips_y ? -1 : 1) / (double)work->original.height, (point){flips_x, flips_y});
  double width = (double)work->leak.width, height = (double)work->leak.height;
  homography to_leak = symmetry & 4 ? homography_affine(0, width, height, 0, (point){0, 0})
                                    : homography_affine(width, 0, 0, height, (point){0, 0});
  return homography_product(to_leak, to_square);
}

static rmk_status try_whole_frame(comparison *work) {
  double highest = 0;
  int best = 0;
  for (int symmetry = 0; symmetry < SYMMETRIES; symmetry++) {
    double likeness;
    RMK_TRY(alignment_glance(&work->aligning, whole_frame(work, symmetry), &likeness));
    if (likeness > highest) {
      highest = likeness;
      best = symmetry;
    }
  }
  return highest >= PROMISING_GLANCE ? try_pose(work, whole_frame(work, best), 0) : RMK_OK;
}

static rmk_status try_features(comparison *work) {
  consensus agreed;
  RMK_TRY(features_find(&work->tools, &work->leak, MAX_FEATURE_SAMPLES, &work->their_features));
  RMK_TRY(features_find(&work->tools, &work->original, MAX_FEATURE_SAMPLES, &work->our_features));
  RMK_TRY(consensus_find(work->tools.engine, &work->our_features, &work->their_features, &agreed));
  return agreed.support >= MIN_SUPPORT ? try_pose(work, agreed.pose, 0) : RMK_OK;
}

static rmk_status try_sliding(comparison *work) {
  homography pose;
  bool is_found;
  RMK_TRY(sliding_find(&work->tools, &work->original, &work->leak, &pose, &is_found));
  if (!is_found)
    return RMK_OK;
  RMK_TRY(try_pose(work, pose, SLIDING_HEAD_START));
  if (work->best.likeness >= FAINT_LIKENESS)
    return RMK_OK;
  alignment
      unrefined; // where the marks are stronger than the picture's detail, they lead a refinement astray
  RMK_TRY(alignment_keep(&work->aligning, pose, &unrefined));
  work->is_faint_crop =
      unrefined.likeness >= MIN_UNREFINED_LIKENESS && unrefined.likeness > work->best.likeness / 2;
  if (work->is_faint_crop)
    work->best = unrefined;
  return RMK_OK;
}

// A small part may fit a wrong place well, so both ways to find a part are tried.
static rmk_status find_registration(comparison *work) {
  RMK_TRY(try_whole_frame(work));
  if (work->best.likeness >= SURE_LIKENESS)
    return RMK_OK;
  RMK_TRY(try_features(work));
  return work->best.likeness >= SURE_LIKENESS && work->best.seen.share > LARGE_SHARE ? RMK_OK
                                                                                     : try_sliding(work);
}

static void report_registration(const alignment *found, rmk_comparison *job) {
  map_parts parts = homography_parts(homography_jacobian(&found->map.pose, found->seen.around.centre));
  job->registered = true;
  job->coverage = found->seen.share;
  job->scale = found->seen.zoom;
  job->rotation = parts.rotation;
  job->mirrored = parts.is_mirrored;
  for (int j = 0; j < RMK_MESH_POINTS; j++)
    for (int i = 0; i < RMK_MESH_POINTS; i++) {
      point to =
          registration_apply(&found->map, (point){(double)job->original.width * i / (RMK_MESH_POINTS - 1),
                                                  (double)job->original.height * j / (RMK_MESH_POINTS - 1)});
      job->mesh[j][i][0] = (float)to.x;
      job->mesh[j][i][1] = (float)to.y;
    }
}

static rmk_status compare(rmk_marker *marker, comparison *work, rmk_comparison *job) {
  device_image *original = &marker->images[1];
  RMK_TRY(pyramid_build(&work->tools, &marker->images[0], &work->leak));
  RMK_TRY(pyramid_build(&work->tools, original, &work->original));
  work->aligning = (aligner){.tools = &work->tools,
                             .original = &work->original,
                             .leak = &work->leak,
                             .finest_level = MAX(image_log_cell(&job->original), work->original.first)};
  RMK_TRY(find_registration(work));
  const alignment *found = &work->best;
  job->likeness = found->likeness;
  if (found->likeness < MIN_LIKENESS && !work->is_faint_crop)
    return RMK_OK;
  report_registration(found, job);
  registered_leak *warped = &work->aligning.warped;
  RMK_TRY(registration_warp(&work->tools, &found->map, found->seen.zoom, &work->leak, &work->original,
                            found->level, warped));
  RMK_TRY(residue_find(&work->tools, &work->original.levels[found->level], warped, &work->residue));
  return evidence_read(marker, &work->tools, original, &work->residue, found->level, job);
}

rmk_status comparison_run(rmk_marker *marker, rmk_comparison *job) {
  comparison work = {.tools.engine = marker->engine};
  return release(&work, compare(marker, &work, job));
}

static rmk_status count_features(rmk_marker *marker, comparison *work, const rmk_image *pictures,
                                 size_t count, void *pinned, size_t *counts) {
  RMK_TRY(pyramid_build(&work->tools, &marker->images[0], &work->leak));
  RMK_TRY(features_find(&work->tools, &work->leak, MAX_SCREENED_SAMPLES, &work->their_features));
  for (size_t i = 0; i < count; i++) {
    consensus agreed;
    if (image_short_side(&pictures[i]) < MIN_COMPARED_SIDE)
      continue;
    RMK_TRY(engine_finish(marker->engine)); // with the picture before
    RMK_TRY(image_open(marker->engine, marker->images, 1, &pictures[i], TO_SEARCH, pinned));
    RMK_TRY(pyramid_build(&work->tools, &marker->images[1], &work->original));
    RMK_TRY(features_find(&work->tools, &work->original, MAX_SCREENED_SAMPLES, &work->our_features));
    RMK_TRY(consensus_find(marker->engine, &work->our_features, &work->their_features, &agreed));
    counts[i] = agreed.support;
  }
  return RMK_OK;
}

rmk_status comparison_count_features(rmk_marker *marker, const rmk_image *pictures, size_t count,
                                     void *pinned, size_t *counts) {
  comparison work = {.tools.engine = marker->engine};
  return release(&work, count_features(marker, &work, pictures, count, pinned, counts));
}
