#include "roof/oracle/tally.h"

#include "roof/tuning.h"

#include <string.h>

bool tally_init(Tally *tally, Arena *arena, Findings *findings, const Landscape *landscape, ScanGoal goal) {
  const int most = landscape->objective->rank + SPARE_VIOLATORS;
  *tally = (Tally){landscape,
                   goal,
                   findings,
                   most,
                   ARENA_ARRAY(arena, double, most),
                   .hits = ARENA_ARRAY(arena, int, landscape->term_count),
                   .rare_terms = landscape->term_count};
  findings->minima.count = findings->violators = 0;
  findings->depth = landscape->precision;
  findings->continuum = false;
  return !arena->failed;
}

// Minima other than the terms are told apart by their heights, so that a family related by symmetry counts once.
static void count_height(Tally *tally, double height) {
  for (int i = 0; i < tally->height_count; i++)
    if (fabs(tally->heights[i] - height) < tally->goal.resolution + RELATIVE_RESOLUTION * fabs(height))
      return;
  if (tally->height_count < MOST_HEIGHTS)
    tally->heights[tally->height_count++] = height;
}

static void count_start(Tally *tally, const Batch *batch, int index) {
  const int term = batch->terms[index];
  tally->starts++;
  if (term != NO_TERM) {
    tally->at_terms += batch->kinds[index] == START_RANDOM;
    tally->rare_terms -= batch->kinds[index] == START_RANDOM && ++tally->hits[term] == HITS_PER_TERM;
  } else if (fabs(batch->heights[index]) < tally->goal.resolution) {
    tally->level_elsewhere++;
  } else {
    count_height(tally, batch->heights[index]);
  }
}

static void place_minimum(Tally *tally, int place, const Complex *row, int constant, double depth) {
  Ensemble *minima = &tally->findings->minima;
  memcpy(ensemble_row(minima, place), row, (size_t)minima->columns * sizeof *row);
  minima->constants[place] = constant;
  tally->depths[place] = depth;
}

// Keeps the list sorted. A newcomer displaces a shallower twin, or else the shallowest if the list is full.
static bool list_minimum(Tally *tally, const Complex *row, int constant, double depth) {
  const Objective *objective = tally->landscape->objective;
  Ensemble *minima = &tally->findings->minima;
  if (minima->count == tally->most_minima && tally->depths[minima->count - 1] >= depth)
    return true;
  int place = 0;
  while (place < minima->count && row_likeness(row, ensemble_row(minima, place), objective) < TWIN_LIKENESS)
    place++;
  place = smaller(place, tally->most_minima - 1);
  if (place < minima->count && tally->depths[place] >= depth)
    return true;
  if (place == minima->count && !ensemble_add(minima, objective->columns, 0))
    return false;
  for (; place > 0 && tally->depths[place - 1] < depth; place--)
    place_minimum(tally, place, ensemble_row(minima, place - 1), minima->constants[place - 1],
                  tally->depths[place - 1]);
  place_minimum(tally, place, row, constant, depth);
  return true;
}

bool tally_take(Tally *tally, const Batch *batch, bool seeded) {
  Findings *findings = tally->findings;
  for (int i = 0; i < batch->size; i++) {
    const double depth = -batch->heights[i];
    const bool apart = batch->terms[i] == NO_TERM || (depth > tally->goal.threshold && !tally->goal.rough);
    if (!seeded)
      count_start(tally, batch, i);
    findings->depth = fmax(findings->depth, depth);
    if (apart && !list_minimum(tally, batch->rows + (size_t)i * batch->landscape->objective->columns,
                               batch->constants[i], depth))
      return false;
  }
  while (findings->violators < findings->minima.count && tally->depths[findings->violators] > tally->goal.threshold)
    findings->violators++;
  findings->continuum = tally->level_elsewhere > tally->at_terms;
  return true;
}

// Among many light eigenvectors, missing terms can be far harder to find than the known ones, so finding those again
// says little.
static bool trusts_hits(const Tally *tally) {
  return tally->landscape->objective->width > 0 || !objective_is_largely_light(tally->landscape->objective);
}

// A state below the witness is a term that has not been found yet, and is about as hard to find as the others are. So
// an empty-handed scan is believed once it has found every term again a few times. Where that does not come about, the
// starts must outnumber the known minima many times over, unless they all end level with the witness: on a continuum,
// or at terms where nothing else has hinted at local minima.
static double starts_to_trust(const Tally *tally) {
  const int terms = tally->landscape->solution->ensemble.count;
  const bool plain = tally->level_elsewhere == 0 && tally->goal.effort <= 1;
  if ((tally->findings->continuum || plain) && !tally->height_count)
    return smaller(STARTS_PER_TERM * terms, 2 * LEAST_STARTS + terms);
  if (tally->rare_terms == 0 && trusts_hits(tally))
    return STARTS_PER_TERM * terms * fmin(1, EFFORT_AFTER_A_GAIN / tally->goal.effort);
  const double others = STARTS_PER_OTHER_MINIMUM * tally->height_count;
  return STARTS_PER_TERM * terms +
         (tally->landscape->objective->width > 0 ? fmin(others, MOST_SMOOTHED_STARTS(terms)) : others);
}

// A scan that another will follow can end sooner. Any other gives every constant a start.
int tally_starts_left(const Tally *tally) {
  const int terms = tally->landscape->solution->ensemble.count, found = tally->findings->violators;
  if (tally->goal.effort == 0 || (tally->goal.hasty && found == tally->most_minima))
    return 0;
  if (tally->goal.rough || (tally->goal.hasty && found))
    return STARTS_AFTER_A_FIND * (terms + (tally->goal.rough ? 0 : tally->height_count)) - tally->starts;
  const int least = larger(LEAST_STARTS, tally->landscape->objective->formula->constant_count);
  const bool sated = tally->at_terms >= MOST_HITS(terms) && trusts_hits(tally);
  const int wanted = sated ? 0 : (int)(tally->goal.effort * starts_to_trust(tally));
  return larger(wanted, least) - tally->starts;
}
