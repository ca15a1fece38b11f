#include "roof/search.h"

bool search_init(Search *search, const Roof *roof, const RoofOptions *options, Budget *budget, Pool *pool, int threads,
                 uint64_t stream) {
  const int side = round_up(roof->state.count, 2);
  *search =
      (Search){roof,         options,           budget,         pool, .random = random_stream(options->seed, stream),
               .side = side, .value = INFINITY, .gap = INFINITY};
  search->multiplier = ARENA_ARRAY(&search->arena, Complex, (size_t)side * side);
  search->witness = ARENA_ARRAY(&search->arena, Complex, (size_t)side * side);
  return search_allocated(search, objective_init(&search->objective, &search->arena, roof, &roof->formula, threads));
}

void search_clear(Search *search) {
  ensemble_clear(&search->ensemble);
  objective_clear(&search->objective);
  arena_clear(&search->arena);
}

bool search_allocated(Search *search, bool allocated) {
  if (!allocated)
    search->fault = FAULT_MEMORY;
  return allocated;
}

bool search_running(const Search *search) {
  return search->fault == FAULT_NONE && search->stop == STOP_NONE;
}

double search_floor(const Search *search) {
  return isnan(search->roof->limit) ? -INFINITY : search->roof->limit / search->objective.unit;
}

bool search_proceed(void *watcher, double value) {
  Search *search = watcher;
  const Progress progress = {value * search->objective.unit, 0, (long)search->evaluations, search->ensemble.count};
  return budget_proceed(search->budget, &progress);
}

bool search_note_end(Search *search, LbfgsEnd end) {
  if (end == LBFGS_STOPPED)
    search->stop = search->budget->stop;
  if (end == LBFGS_NOT_FINITE)
    search->fault = FAULT_NOT_FINITE;
  if (end == LBFGS_NO_MEMORY)
    search->fault = FAULT_MEMORY;
  return end == LBFGS_OUT_OF_ITERATIONS;
}
