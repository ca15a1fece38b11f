// Plans a call, runs its restarts, and turns the best of them into a result.
#include "matrix/algebra.h"
#include "roof/search.h"

#include <string.h>

enum { MOST_AT_ONCE = 64 };
static const double LENGTHY_WORK = 5e4;

typedef struct {
  const Roof *roof;
  const RoofOptions *options;
  Budget *budget;
  Pool *pool;
  int threads, at_once;
  bool side_by_side; // whether threads take a restart each, instead of sharing one
  bool lengthy;      // whether one restart outlasts the starting of a thread
  int first;         // the number of searches[0] among the restarts
  Search *searches;
} Restarts;

static int first_terms(const Roof *roof, const RoofOptions *options) {
  return options->trivialization ? paper_terms(roof, options) : refined_terms(roof, options);
}

// Uses fewer threads if that is what makes the search fit.
static bool plan(Restarts *restarts, const RoofOptions *options, Failure *failure) {
  const Roof *roof = restarts->roof;
  const int terms = larger(first_terms(roof, options), options->start ? options->start->count : 0);
  if (terms < roof->state.count)
    return FAIL(failure, "terms is %d, but a state of rank %d needs at least that many", terms, roof->state.count);
  if (terms > MOST_TERMS)
    return FAIL(failure, "the search needs %d terms, and the limit is %d", terms, MOST_TERMS);
  const double search = descent_bytes(roof, terms) + (options->trivialization ? paper_bytes(roof, options) : 0);
  const double replay = replay_bytes(roof->formula.tape), needed = replay + search * smaller(options->restarts, 2);
  const double available = needed > 1e6 ? 0.8 * machine_memory() : INFINITY;
  if (needed > available)
    return FAIL(failure,
                "the search would need about %.1f GB of memory (rank %d, %d terms), and the limit here is %.1f GB",
                needed / 1e9, roof->state.count, terms, available / 1e9);
  restarts->side_by_side =
      options->restarts > 1 && (options->trivialization || descent_parts(roof, terms) <= options->restarts);
  restarts->lengthy = options->restarts > 1 && descent_work(roof, terms) > LENGTHY_WORK;
  const double each = replay + (restarts->side_by_side ? search : 0), room = 1 + (available - needed) / each;
  restarts->threads = (int)fmin(smaller(options->threads, MOST_THREADS), room);
  restarts->side_by_side &= restarts->threads > 1;
  restarts->at_once = restarts->side_by_side ? (int)fmin(MOST_AT_ONCE, room) : 1;
  return true;
}

static void run_restart(void *context, int task, int thread) {
  Restarts *restarts = context;
  Search *search = &restarts->searches[task];
  const RoofOptions *options = restarts->options;
  const int number = restarts->first + task;
  const bool alone = restarts->side_by_side;
  if (!search_init(search, restarts->roof, options, restarts->budget, alone ? NULL : restarts->pool,
                   alone ? 1 : restarts->threads, (uint64_t)number))
    return;
  if (options->trivialization)
    search_as_published(search);
  else
    search_refined(search, number == 0 ? options->start : NULL);
}

static void keep_watch(void *context) {
  budget_proceed(((Restarts *)context)->budget, NULL);
}

// Later restarts cannot help once the floor is reached, but the paper runs them all.
static bool is_final(const Search *best) {
  const RoofOptions *options = best->options;
  return best->fault || (!options->trivialization && best->value <= search_floor(best) + options->tolerance);
}

static bool is_better(const Search *a, const Search *b) {
  return a->fault || (a->value - b->value * b->objective.unit / a->objective.unit) < 0;
}

// Restarts are judged in order, and any that ran beyond the deciding one are ignored.
static void run_restarts(Search *best, Restarts *restarts) {
  const int total = restarts->options->restarts;
  double evaluations = 0;
  bool done = false;
  while (restarts->first < total && !done) {
    const int count = smaller(total - restarts->first, restarts->at_once);
    pool_run_watched(restarts->pool, count, run_restart, keep_watch, restarts);
    for (Search *search = restarts->searches; search < restarts->searches + count; search++) {
      evaluations += done ? 0 : search->evaluations;
      if (!done && (!best->roof || is_better(search, best))) {
        search_clear(best);
        *best = *search;
        done = is_final(best);
      } else {
        search_clear(search);
      }
    }
    restarts->first += count;
    done = done || (restarts->first < total && !budget_proceed(restarts->budget, NULL));
  }
  best->evaluations = evaluations;
}

static bool describe_fault(RoofResult *result, Arena *arena, const Search *search, Failure *failure) {
  const Objective *objective = &search->objective;
  bool short_of_memory = search->fault == FAULT_MEMORY;
  for (const Evaluator *evaluator = objective->evaluators; evaluator < objective->evaluators + objective->threads;
       evaluator++) {
    short_of_memory |= evaluator->arena.failed;
    if (evaluator->faulty && (result->faulty_ket = ARENA_ARRAY(arena, Complex, objective->levels)))
      memcpy(result->faulty_ket, evaluator->faulty_ket, (size_t)objective->levels * sizeof(Complex));
  }
  return short_of_memory
             ? FAIL_MEMORY(failure)
             : FAIL(failure, "the formula or its gradient is NaN or infinite on a state that the search reached");
}

// The multiplier is shifted so that tr Wρ is the value, which smoothing or a later descent may have moved.
static void witness_of_multiplier(Complex *witness, const Complex *multiplier, const Search *search) {
  const Objective *objective = &search->objective;
  const size_t rank = (size_t)objective->rank;
  double shift = search->value * objective->unit;
  for (size_t i = 0; i < rank; i++) {
    for (size_t j = 0; j < rank; j++)
      witness[i * rank + j] = -0.5 * objective->unit * multiplier[i * search->side + j] /
                              sqrt(objective->stretch[i] * objective->stretch[j]);
    shift -= search->roof->state.values[i] * creal(witness[i * rank + i]);
  }
  for (size_t i = 0; i < rank; i++)
    witness[i * rank + i] += shift;
}

// A known limit is itself a witness, limit · I. It is used wherever it gives the smaller gap.
static void export_witness(RoofResult *result, const Search *search) {
  const size_t rank = (size_t)search->objective.rank;
  const double above_floor = fmax(0, search->value - search_floor(search));
  result->gap = fmin(above_floor, search->gap) * fabs(search->objective.unit);
  if (above_floor > search->gap || !isfinite(above_floor))
    witness_of_multiplier(result->witness, isfinite(search->gap) ? search->witness : search->multiplier, search);
  else
    for (size_t i = 0; i < rank; i++)
      result->witness[i * rank + i] = search->roof->limit;
}

static bool export(RoofResult *result, Arena *arena, const Search *search, Failure *failure) {
  const size_t rank = (size_t)search->objective.rank;
  if (search->fault)
    return describe_fault(result, arena, search, failure);
  result->witness = ARENA_ARRAY(arena, Complex, rank * rank);
  if (!ensemble_export(&result->decomposition, arena, &search->ensemble, &search->objective))
    return FAIL_MEMORY(failure);
  export_witness(result, search);
  result->value = search->value * search->objective.unit;
  result->evaluations = (long)ceil(search->evaluations);
  result->stop = search->stop;
  return true;
}

bool roof_solve(RoofResult *result, Arena *arena, const Roof *roof, const RoofOptions *options, Budget *budget,
                Failure *failure) {
  Search searches[MOST_AT_ONCE], best = {0};
  Restarts restarts = {roof, options, budget, .searches = searches};
  *result = (RoofResult){0};
  if (!plan(&restarts, options, failure))
    return false;
  restarts.pool = pool_create(restarts.threads);
  if (restarts.lengthy)
    pool_start(restarts.pool);
  blas_hold_one_thread();
  run_restarts(&best, &restarts);
  if (options->trivialization)
    search_estimate_gap(&best);
  best.stop = budget->stop ? budget->stop : best.stop;
  const bool solved = export(result, arena, &best, failure);
  blas_release_threads();
  pool_destroy(restarts.pool);
  search_clear(&best);
  return solved;
}
