// A feature has a size and an angle, so one pair alone gives a similarity. The pairs that most others roughly
// agree with are *seeds*, and each seed's similarity is corrected until it fits its supporters closely.
#include "mark/trace/consensus.h"

#include "mark/trace/correction.h"
#include <stdlib.h>

#define MAX_PAIRS 1500 // the least doubtful
#define MAX_SEEDS 400  // likewise
#define GROWN_SEEDS 6
// How far a supporter may be from a seed's similarity.
#define MAX_SIZE_RATIO 1.5
#define MIN_TURN_COSINE 0.87
#define MAX_STRAY 0.25 // of its distance from the seed

// From round to round, how far a supporter may be from the pose, in the radii of them all.
static const double tolerances[] = {0.4, 0.2, 0.12, 0.08, 0.06, 0.05};

// A pair with our side turned over, if it is mirrored.
typedef struct {
  point ours, theirs;
  point turn; // the cosine and sine
  double zoom, size;
  bool is_mirrored;
  size_t agreeing; // for a seed that is still to be grown
} vote;

static vote vote_of(const feature_pair *pair) {
  double flip = pair->is_mirrored ? -1 : 1, angle = pair->theirs.angle - flip * pair->ours.angle;
  return (vote){.ours = {pair->ours.x, flip * pair->ours.y},
                .theirs = {pair->theirs.x, pair->theirs.y},
                .turn = {cos(angle), sin(angle)},
                .zoom = pair->theirs.size / pair->ours.size,
                .size = pair->ours.size,
                .is_mirrored = pair->is_mirrored};
}

static double distance(point a, point b) {
  return sqrt((a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y));
}

// From their pixels to ours.
static homography way_back(const vote *seed) {
  double cosine = seed->turn.x / seed->zoom, sine = seed->turn.y / seed->zoom;
  return homography_product(homography_affine(cosine, sine, -sine, cosine, seed->ours),
                            homography_shift(-seed->theirs.x, -seed->theirs.y));
}

static bool is_alike(const vote *seed, const vote *other) {
  return seed->is_mirrored == other->is_mirrored && other->zoom < MAX_SIZE_RATIO * seed->zoom &&
         seed->zoom < MAX_SIZE_RATIO * other->zoom &&
         seed->turn.x * other->turn.x + seed->turn.y * other->turn.y > MIN_TURN_COSINE;
}

// How far a vote is from a pose, in our pixels, beyond what its size leaves open.
static double stray_of(const homography *back, const vote *one) {
  return distance(homography_apply(back, one->theirs), one->ours) - one->size / 2;
}

// Each of these chooses supporters, and gives their count.
static size_t gather_roughly(const vote *seed, const vote *votes, size_t count, const vote **chosen) {
  homography back = way_back(seed);
  size_t taken = 0;
  for (const vote *one = votes; one < votes + count; one++)
    if (is_alike(seed, one) && stray_of(&back, one) < MAX_STRAY * distance(one->ours, seed->ours))
      chosen[taken++] = one;
  return taken;
}

static size_t gather_closely(const vote *seed, const vote *votes, size_t count, const homography *back,
                             double tolerance, const vote **chosen) {
  size_t taken = 0;
  for (const vote *one = votes; one < votes + count; one++)
    if (is_alike(seed, one) && stray_of(back, one) < tolerance)
      chosen[taken++] = one;
  return taken;
}

static extent extent_of(const vote *const *chosen, size_t count) {
  extent around = {{0, 0}, 1};
  for (size_t i = 0; i < count; i++) {
    around.centre.x += chosen[i]->ours.x / (double)count;
    around.centre.y += chosen[i]->ours.y / (double)count;
  }
  for (size_t i = 0; i < count; i++)
    around.radius += distance(chosen[i]->ours, around.centre) / (double)count;
  return around;
}

typedef struct {
  vote votes[MAX_PAIRS];
  size_t count;
  const vote *chosen[MAX_PAIRS];
  movement wanted[2 * MAX_PAIRS];
} election;

static rmk_status correct(election *work, size_t count, extent around, double tolerance, homography *back) {
  for (size_t i = 0; i < count; i++) {
    const vote *one = work->chosen[i];
    point at = homography_apply(back, one->theirs);
    double trust = 1 / (tolerance / 8 + one->size / 4 + distance(at, one->ours) / 4);
    work->wanted[2 * i] = (movement){at, {trust, 0}, trust * (one->ours.x - at.x)};
    work->wanted[2 * i + 1] = (movement){at, {0, trust}, trust * (one->ours.y - at.y)};
  }
  homography change;
  RMK_TRY(correction_fit(work->wanted, 2 * count, around, &change));
  *back = homography_product(change, *back);
  return RMK_OK;
}

// Its supporters would only grow into the same pose, so they are seeds no longer.
static rmk_status grow(election *work, vote *seed, consensus *grown) {
  homography back = way_back(seed);
  size_t count = gather_roughly(seed, work->votes, work->count, work->chosen);
  for (size_t round = 0; round < COUNT_OF(tolerances) && count; round++) {
    extent around = extent_of(work->chosen, count);
    double tolerance = tolerances[round] * around.radius;
    RMK_TRY(correct(work, count, around, tolerance, &back));
    count = gather_closely(seed, work->votes, work->count, &back, tolerance, work->chosen);
  }
  seed->agreeing = 0;
  for (size_t i = 0; i < count; i++)
    work->votes[work->chosen[i] - work->votes].agreeing = 0;
  homography flip = homography_affine(1, 0, 0, seed->is_mirrored ? -1 : 1, (point){0, 0});
  *grown = (consensus){homography_product(homography_inverse(back), flip), count};
  return RMK_OK;
}

static rmk_status elect(election *work, consensus *best) {
  size_t seeds = MIN(work->count, MAX_SEEDS);
  for (vote *seed = work->votes; seed < work->votes + seeds; seed++)
    seed->agreeing = gather_roughly(seed, work->votes, work->count, work->chosen);
  for (size_t round = 0; round < GROWN_SEEDS; round++) {
    vote *seed = work->votes;
    for (vote *other = seed; other < work->votes + seeds; other++)
      seed = other->agreeing > seed->agreeing ? other : seed;
    if (seed->agreeing < 2)
      break;
    consensus grown;
    RMK_TRY(grow(work, seed, &grown));
    if (grown.support > best->support)
      *best = grown;
  }
  return RMK_OK;
}

rmk_status consensus_find(rmk_engine *engine, feature_set *ours, const feature_set *theirs, consensus *best) {
  feature_pair *pairs = NULL;
  size_t count;
  election *work;
  *best = (consensus){.support = 0};
  RMK_TRY(ALLOCATE(work, 1));
  rmk_status status = features_pair(engine, ours, theirs, &pairs, &count);
  if (status == RMK_OK) {
    for (; work->count < MIN(count, MAX_PAIRS); work->count++)
      work->votes[work->count] = vote_of(&pairs[work->count]);
    status = elect(work, best);
  }
  free(pairs);
  free(work);
  return status;
}
