#include "roof/driver/conclude.h"

#include "matrix/spectra.h"
#include "roof/descent/descent.h"
#include "roof/model/constants.h"
#include "roof/tuning.h"

// Terms that are merely alike may both be needed, so a merge that costs more than rounding is undone and tried again
// with a stricter idea of equal. The last merge always stands: what it costs is the rounding of a steep formula.
static const double TWIN_DISTANCES[] = {1e-6, 1e-9, 1e-12, 1e-15, 1e-17};
static const double EMPTIED_DISTANCE = 1e-15;

typedef struct {
  Solution *solution;
  Solution saved; // to fall back on; it has no multiplier
  const Objective *objective;
  Run *run;
} Pruning;

static bool copy_terms(Solution *copy, const Solution *solution, Run *run) {
  copy->value = solution->value;
  return run_allocated(run, ensemble_copy(&copy->ensemble, &solution->ensemble));
}

// Prunes the ensemble, and goes back to the saved one if that has raised the value by more than `cost`.
static bool try_pruning(Pruning *pruning, bool *kept, double distance, double cost) {
  Solution *solution = pruning->solution;
  if (!run_allocated(pruning->run, ensemble_prune(&solution->ensemble, pruning->objective, distance, distance / 100)))
    return false;
  if (solution->ensemble.count < pruning->saved.ensemble.count &&
      !solution_evaluate(solution, pruning->objective, pruning->run))
    return false;
  *kept = solution->value <= pruning->saved.value + cost;
  return *kept || copy_terms(solution, &pruning->saved, pruning->run);
}

// Real numbers c, with Σ c_i x_i x_i† = 0 over the first `count` rows, as the null vector of those projectors'
// overlaps. NULL after a fault.
static double *find_dependence(Arena *arena, const Pruning *pruning, int count) {
  const Ensemble *ensemble = &pruning->solution->ensemble;
  const size_t n = (size_t)count;
  double *factors = ARENA_ARRAY(arena, double, n);
  Complex *overlaps = ARENA_ARRAY(arena, Complex, n * n), *vectors = ARENA_ARRAY(arena, Complex, n * n);
  if (!run_allocated(pruning->run, !arena->failed))
    return NULL;
  for (size_t i = 0; i < n * n; i++)
    overlaps[i] =
        row_likeness(ensemble_row(ensemble, (int)(i / n)), ensemble_row(ensemble, (int)(i % n)), pruning->objective);
  if (!hermitian_eigen(factors, vectors, overlaps, count, &pruning->run->failure))
    return NULL;
  for (size_t i = 0; i < n; i++)
    factors[i] = creal(vectors[i * n + n - 1]) / row_share(ensemble_row(ensemble, (int)i), pruning->objective);
  return factors;
}

// Moves weight along the dependence until one term is empty.
static void shift_weights(Ensemble *ensemble, int rank, const double *factors, int count, double sign) {
  double largest = 0;
  for (int i = 0; i < count; i++)
    largest = fmax(largest, sign * factors[i]);
  for (int i = 0; i < count && largest > 0; i++)
    scale_vector(ensemble_row(ensemble, i), (size_t)rank, sqrt(1 - sign * factors[i] / largest));
}

// Carathéodory's argument: more than r² projectors are dependent, and the value is linear along the dependence, so one
// of its two directions removes a term at no cost.
static bool remove_needless_term(Pruning *pruning) {
  Arena arena = {0};
  Ensemble *ensemble = &pruning->solution->ensemble;
  const int rank = pruning->objective->rank, count = rank * rank + 1;
  const double *factors = find_dependence(&arena, pruning, count);
  bool fine = factors && copy_terms(&pruning->saved, pruning->solution, pruning->run), kept;
  for (int sign = 1; fine && sign >= -1 && ensemble->count == pruning->saved.ensemble.count; sign -= 2) {
    shift_weights(ensemble, rank, factors, count, sign);
    fine = try_pruning(pruning, &kept, EMPTIED_DISTANCE, ROUNDING_COST);
  }
  arena_clear(&arena);
  return fine;
}

static bool prune(Pruning *pruning) {
  const Ensemble *ensemble = &pruning->solution->ensemble;
  const double enough = (double)pruning->objective->rank * pruning->objective->rank;
  bool kept = false;
  for (int i = 0; i < COUNT_OF(TWIN_DISTANCES) && !kept; i++)
    if (!try_pruning(pruning, &kept, TWIN_DISTANCES[i], i + 1 < COUNT_OF(TWIN_DISTANCES) ? ROUNDING_COST : INFINITY))
      return false;
  for (int before = MOST_REDUCIBLE_TERMS + 1; ensemble->count > enough && ensemble->count < before;) {
    before = ensemble->count;
    if (!remove_needless_term(pruning))
      return false;
  }
  return true;
}

bool conclude(Solution *solution, const Objective *objective, Run *run) {
  Pruning pruning = {solution, .objective = objective, .run = run};
  const bool fine = (!objective->formula->constant_count ||
                     run_allocated(run, ensemble_choose_constants(&solution->ensemble, &(Survey){0}, objective))) &&
                    solution_evaluate(solution, objective, run) && copy_terms(&pruning.saved, solution, run) &&
                    prune(&pruning);
  ensemble_clear(&pruning.saved.ensemble);
  return fine;
}
