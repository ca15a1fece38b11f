// How many batches a scan takes, and what it keeps of them. Threads may run batches ahead, but the tally takes them in
// order and stops by its own rule, so threads never change the outcome.
#include "roof/oracle/scan.h"

#include "roof/oracle/batch.h"
#include "roof/tuning.h"

#include <string.h>

enum { MOST_MINIMA = 2048, BATCHES_PER_THREAD = 4 };

// What the batches so far have found.
typedef struct {
  const Objective *objective;
  const Solution *solution;
  ScanGoal goal;
  Run *run;
  Findings *findings;
  int starts, batches;
  int minimum_count, most_violators;
  double *depths;             // of the violators
  double minima[MOST_MINIMA]; // the distinct heights other than zero
} Tally;

// Minima are told apart by their heights, so that a family related by symmetry counts once. Starts stall at many
// heights along a flat valley or a smoothed kink, and the resolution keeps those from counting as different.
static void count_minimum(Tally *tally, double height) {
  const double resolution = tally->goal.resolution;
  if (fabs(height) < resolution || tally->minimum_count == MOST_MINIMA)
    return;
  for (int i = 0; i < tally->minimum_count; i++)
    if (fabs(tally->minima[i] - height) < resolution + RELATIVE_RESOLUTION * fabs(height))
      return;
  tally->minima[tally->minimum_count++] = height;
}

static void place_violator(Tally *tally, int place, const Complex *row, int constant, double depth) {
  Ensemble *violators = &tally->findings->violators;
  memcpy(ensemble_row(violators, place), row, (size_t)violators->columns * sizeof *row);
  violators->constants[place] = constant;
  tally->depths[place] = depth;
}

// Keeps the list sorted. A newcomer displaces a shallower twin, or else the shallowest if the list is full.
static bool add_violator(Tally *tally, const Complex *row, int constant, double depth) {
  const Objective *objective = tally->objective;
  Ensemble *violators = &tally->findings->violators;
  int place = 0;
  while (place < violators->count && row_likeness(row, ensemble_row(violators, place), objective) < TWIN_LIKENESS)
    place++;
  place = smaller(place, tally->most_violators - 1);
  if (place < violators->count && tally->depths[place] >= depth)
    return true;
  if (place == violators->count && !run_allocated(tally->run, ensemble_add(violators, objective->columns, 0)))
    return false;
  for (; place > 0 && tally->depths[place - 1] < depth; place--)
    place_violator(tally, place, ensemble_row(violators, place - 1), violators->constants[place - 1],
                   tally->depths[place - 1]);
  place_violator(tally, place, row, constant, depth);
  return true;
}

// A step of one block counts as that fraction of an evaluation of all the terms.
static bool take_batch(Tally *tally, const Batch *batch) {
  const Objective *objective = tally->objective;
  Run *run = tally->run;
  run->evaluations +=
      (double)batch->steps * objective->lanes / round_up(tally->solution->ensemble.count, objective->lanes);
  tally->starts += batch->size;
  tally->batches++;
  for (int i = 0; batch->complete && i < batch->size; i++) {
    const double depth = -batch->heights[i];
    count_minimum(tally, -depth);
    tally->findings->depth = fmax(tally->findings->depth, depth);
    if (tally->goal.collecting && depth > tally->goal.threshold &&
        !add_violator(tally, batch->rows + (size_t)i * objective->columns, batch->constants[i], depth))
      return false;
  }
  return !batch->faulty || (run_allocated(run, objective_allocated(objective)) && run_finite(run, false));
}

// Every term is a minimum too. The starts must outnumber the known minima many times over before an empty-handed scan
// means much, unless all of them end level with the witness. A scan that has found something can end sooner, since
// another will follow.
static int starts_left(const Tally *tally) {
  const int terms = tally->solution->ensemble.count, found = tally->findings->violators.count;
  if (run_is_stopped(tally->run) || found == tally->most_violators)
    return 0;
  if (found)
    return STARTS_AFTER_A_FIND * (terms + tally->minimum_count) - tally->starts;
  const int wanted = tally->minimum_count ? STARTS_PER_TERM * terms + STARTS_PER_OTHER_MINIMUM * tally->minimum_count
                                          : smaller(STARTS_PER_TERM * terms, 2 * LEAST_STARTS + terms);
  return larger((int)(tally->goal.effort * wanted), larger(LEAST_STARTS, tally->objective->formula->constant_count)) -
         tally->starts;
}

// Batches that run at once.
typedef struct {
  Arena *arena;
  uint64_t seed;
  int first, threads, capacity;
  Batch *batches;
  void **workspaces;
} Wave;

static bool widen(Wave *wave, const Tally *tally, int threads, double precision) {
  wave->threads = threads;
  wave->capacity = threads == 1 ? 1 : smaller(BATCHES_PER_THREAD * threads, MOST_TASKS);
  wave->batches = ARENA_ARRAY(wave->arena, Batch, wave->capacity);
  wave->workspaces = ARENA_ARRAY(wave->arena, void *, threads);
  for (int i = 0; i < threads && !wave->arena->failed; i++)
    wave->workspaces[i] = arena_take(wave->arena, batch_workspace_bytes(tally->objective), 1);
  for (int i = 0; i < wave->capacity && !wave->arena->failed; i++)
    batch_init(&wave->batches[i], wave->arena, tally->objective, tally->solution, tally->run->budget, precision);
  return !wave->arena->failed;
}

static void run_task(void *context, int task, int thread) {
  const Wave *wave = context;
  batch_run(&wave->batches[task], wave->seed, wave->first + task, thread, wave->workspaces[thread]);
}

// The first waves are short, because an early find would make the rest needless.
static bool run_wave(Wave *wave, Tally *tally) {
  const int size = wave->batches->size, needed = (starts_left(tally) + size - 1) / size;
  const int count = smaller(round_up(smaller(needed, larger(1, tally->batches)), wave->threads), wave->capacity);
  wave->first = tally->batches;
  pool_run(tally->run->pool, count, run_task, wave);
  for (int i = 0; i < count && starts_left(tally) > 0; i++)
    if (!take_batch(tally, &wave->batches[i]))
      return false;
  return true;
}

static bool run_waves(Tally *tally, Wave *wave, double precision) {
  while (starts_left(tally) > 0) {
    const int threads = pool_width(tally->run->pool);
    if (threads != wave->threads && !run_allocated(tally->run, widen(wave, tally, threads, precision)))
      return false;
    if (!run_wave(wave, tally))
      return false;
  }
  return true;
}

bool scan(Findings *findings, const Objective *objective, const Solution *solution, ScanGoal goal, Run *run) {
  Arena arena = {0};
  Wave wave = {&arena, .seed = random_bits(&run->random)};
  const int most = objective->rank + SPARE_VIOLATORS;
  Tally tally = {
      objective, solution, goal, run, findings, .most_violators = most, .depths = ARENA_ARRAY(&arena, double, most)};
  const double precision = goal.threshold / 10;
  const bool one_ket = objective->columns == 1; // a pure state's support holds nothing else to find
  findings->depth = one_ket ? 0 : precision;
  findings->violators.count = 0;
  const bool fine = one_ket || run_waves(&tally, &wave, precision);
  arena_clear(&arena);
  return fine;
}
