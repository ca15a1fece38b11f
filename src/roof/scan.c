// The search for pure states below the witness: how many batches it takes, and what it keeps of them. Threads may run
// batches ahead, but the tally takes them in order and stops by its own rule, so threads never change the outcome.
#include "roof/batch.h"

#include <string.h>

// Starts for each known minimum. scripts/bench/reliability.lua measures how often they miss.
enum { STARTS_PER_TERM = 6, STARTS_PER_OTHER_MINIMUM = 24, STARTS_AFTER_A_FIND = 2, LEAST_STARTS = 32 };
enum { MOST_MINIMA = 2048, SPARE_VIOLATORS = 4, BATCHES_PER_THREAD = 4 };

static const double HEIGHT_RESOLUTION = 1e-5, RELATIVE_RESOLUTION = 1e-3, TWIN_LIKENESS = 0.99;

// What the batches so far have found.
typedef struct {
  Search *search;
  Scan *scan;
  double threshold, effort;
  int starts, batches;
  int minimum_count, most_violators;
  double *depths;             // of the violators
  double minima[MOST_MINIMA]; // the distinct heights other than zero
} Tally;

// Minima are told apart by their heights, so that a family related by symmetry counts once. Starts stall at many
// heights along a flat valley or a smoothed kink, and the resolution keeps those from counting as different.
static void count_minimum(Tally *tally, double height) {
  const double resolution =
      fmax(HEIGHT_RESOLUTION, 50 * search_least_dip(tally->search)) + 10 * tally->search->objective.width;
  if (fabs(height) < resolution || tally->minimum_count == MOST_MINIMA)
    return;
  for (int i = 0; i < tally->minimum_count; i++)
    if (fabs(tally->minima[i] - height) < resolution + RELATIVE_RESOLUTION * fabs(height))
      return;
  tally->minima[tally->minimum_count++] = height;
}

static void place_violator(Tally *tally, int place, const Complex *row, int constant, double depth) {
  Ensemble *violators = &tally->scan->violators;
  memcpy(ensemble_row(violators, place), row, (size_t)violators->columns * sizeof *row);
  violators->constants[place] = constant;
  tally->depths[place] = depth;
}

// Keeps the list sorted. A newcomer displaces a shallower twin, or else the shallowest if the list is full.
static void add_violator(Tally *tally, const Complex *row, int constant, double depth) {
  const Objective *objective = &tally->search->objective;
  Ensemble *violators = &tally->scan->violators;
  int place = 0;
  while (place < violators->count && row_likeness(row, ensemble_row(violators, place), objective) < TWIN_LIKENESS)
    place++;
  place = smaller(place, tally->most_violators - 1);
  if (place < violators->count && tally->depths[place] >= depth)
    return;
  if (place == violators->count && !search_allocated(tally->search, ensemble_add(violators, objective->columns, 0)))
    return;
  for (; place > 0 && tally->depths[place - 1] < depth; place--)
    place_violator(tally, place, ensemble_row(violators, place - 1), violators->constants[place - 1],
                   tally->depths[place - 1]);
  place_violator(tally, place, row, constant, depth);
}

// A step of one block counts as that fraction of an evaluation of all the terms.
static void take_batch(Tally *tally, const Batch *batch) {
  Search *search = tally->search;
  search->evaluations +=
      (double)batch->steps * search->objective.lanes / round_up(search->ensemble.count, search->objective.lanes);
  tally->starts += batch->size;
  tally->batches++;
  if (batch->faulty)
    search->fault = FAULT_NOT_FINITE;
  else if (!batch->complete)
    search->stop = search->budget->stop;
  for (int i = 0; batch->complete && i < batch->size; i++) {
    const double depth = -batch->heights[i];
    count_minimum(tally, -depth);
    tally->scan->depth = fmax(tally->scan->depth, depth);
    if (depth > tally->threshold)
      add_violator(tally, batch->rows + (size_t)i * search->objective.columns, batch->constants[i], depth);
  }
}

// Every term is a minimum too. The starts must outnumber the known minima many times over before an empty-handed scan
// means much, unless all of them end level with the witness. A scan that has found something can end sooner, since
// another will follow.
static int starts_left(const Tally *tally) {
  const Search *search = tally->search;
  const int terms = search->ensemble.count, found = tally->scan->violators.count;
  if (!search_running(search) || found == tally->most_violators)
    return 0;
  if (found)
    return STARTS_AFTER_A_FIND * (terms + tally->minimum_count) - tally->starts;
  const int wanted = tally->minimum_count ? STARTS_PER_TERM * terms + STARTS_PER_OTHER_MINIMUM * tally->minimum_count
                                          : smaller(STARTS_PER_TERM * terms, 2 * LEAST_STARTS + terms);
  return larger((int)(tally->effort * wanted), larger(LEAST_STARTS, search->roof->formula.constant_count)) -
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

static bool widen(Wave *wave, const Search *search, int threads, double precision) {
  wave->threads = threads;
  wave->capacity = threads == 1 ? 1 : smaller(BATCHES_PER_THREAD * threads, MOST_TASKS);
  wave->batches = ARENA_ARRAY(wave->arena, Batch, wave->capacity);
  wave->workspaces = ARENA_ARRAY(wave->arena, void *, threads);
  for (int i = 0; i < threads && !wave->arena->failed; i++)
    wave->workspaces[i] = arena_take(wave->arena, batch_workspace_bytes(search), 1);
  for (int i = 0; i < wave->capacity && !wave->arena->failed; i++)
    batch_init(&wave->batches[i], wave->arena, search, precision);
  return !wave->arena->failed;
}

static void run_task(void *context, int task, int thread) {
  const Wave *wave = context;
  batch_run(&wave->batches[task], wave->seed, wave->first + task, thread, wave->workspaces[thread]);
}

// The first waves are short, because an early find would make the rest needless.
static void run_wave(Wave *wave, Tally *tally) {
  const int size = wave->batches->size, needed = (starts_left(tally) + size - 1) / size;
  const int count = smaller(round_up(smaller(needed, larger(1, tally->batches)), wave->threads), wave->capacity);
  wave->first = tally->batches;
  pool_run(tally->search->pool, count, run_task, wave);
  for (int i = 0; i < count && starts_left(tally) > 0; i++)
    take_batch(tally, &wave->batches[i]);
}

void search_scan(Search *search, Scan *scan, double threshold, double effort, bool collecting) {
  Arena arena = {0};
  Wave wave = {&arena, .seed = random_bits(&search->random)};
  const int most = search->objective.rank + SPARE_VIOLATORS;
  Tally tally = {search,
                 scan,
                 collecting ? threshold : INFINITY,
                 effort,
                 .most_violators = most,
                 .depths = ARENA_ARRAY(&arena, double, most)};
  const double precision = threshold / 10;
  const bool one_ket = search->objective.columns == 1; // a pure state's support holds nothing else to find
  scan->depth = one_ket ? 0 : precision;
  scan->violators.count = 0;
  while (!one_ket && starts_left(&tally) > 0) {
    const int threads = pool_width(search->pool);
    if ((wave.batches && threads == wave.threads) || search_allocated(search, widen(&wave, search, threads, precision)))
      run_wave(&wave, &tally);
  }
  arena_clear(&arena);
}
