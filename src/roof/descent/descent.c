#include "roof/descent/descent.h"

#include "optimize/stiefel.h"
#include "roof/descent/ending.h"
#include "roof/tuning.h"

#include <string.h>

typedef struct {
  const Objective *objective;
  Run *run;
  int terms;
  Arena arena;
  Stiefel stiefel;
  double *point, *gradient;
  int *constants;
} Descent;

double descent_work(const Roof *roof, int terms) {
  const double rank = roof->state.count, levels = roof->state.levels;
  return terms * (12 * rank * rank + 8 * rank * levels + 200 * rank + 30 * roof->formula.tape->elements);
}

int descent_parts(const Roof *roof, int terms) {
  const double work = descent_work(roof, terms);
  int parts = work > SHARED_WORK && terms >= 2 * MOST_LANES ? 2 : 1;
  while (parts < MOST_PARTS && work > SHARED_WORK * parts * parts && terms >= 8 * MOST_LANES * parts)
    parts *= 2;
  return parts;
}

double descent_bytes(const Roof *roof, int terms) {
  const double rank = roof->state.count;
  const int columns = roof->state.count + formula_inner_length(&roof->formula);
  const double length = 2.0 * round_up(terms, MOST_LANES) * columns;
  const double matrices = (descent_parts(roof, terms) + 5) * rank * rank + (2 * rank + terms) * roof->state.levels;
  return lbfgs_bytes(length, roof->formula.tape->kinked ? SMOOTHED_MEMORY : MEMORY) + 5 * length * sizeof(double) +
         matrices * sizeof(Complex);
}

static double evaluate_block(void *context, int block, int thread, double *point, double *gradient) {
  const Descent *descent = context;
  const Objective *objective = descent->objective;
  Evaluator *evaluator = objective_evaluator(objective, thread, descent->constants + (size_t)block * objective->lanes);
  _Alignas(64) double values[MOST_LANES], weights[MOST_LANES];
  if (!evaluator)
    return NAN;
  if (objective->formula->inner_count)
    objective->kernels->balance(objective, evaluator, point);
  objective->kernels->terms(objective, evaluator, point, gradient, values, weights);
  return objective_total(objective, evaluator, values);
}

static double evaluate(void *context, double *point, double *gradient) {
  Descent *descent = context;
  descent->run->evaluations++;
  return stiefel_evaluate(&descent->stiefel, point, gradient);
}

static bool proceed(void *context, double value) {
  const Descent *descent = context;
  return descent_proceed(descent->run, descent->objective, value, descent->terms);
}

static bool begin(Descent *descent, const Ensemble *ensemble, const Objective *objective, Run *run) {
  const int lanes = objective->lanes, blocks = round_up(ensemble->count, lanes) / lanes;
  const Split split = {run->pool, blocks, descent_parts(objective->roof, ensemble->count),
                       2 * lanes * objective->columns};
  const size_t length = (size_t)blocks * split.block_length;
  *descent = (Descent){objective, run, ensemble->count,
                       .stiefel = {objective->formula->tape->kernels, split, objective->rank, objective->metric,
                                   evaluate_block, .context = descent}};
  descent->point = ARENA_ARRAY(&descent->arena, double, length);
  descent->gradient = ARENA_ARRAY(&descent->arena, double, length);
  descent->constants = ARENA_ARRAY(&descent->arena, int, (size_t)blocks *lanes);
  if (!run_allocated(run, stiefel_init(&descent->stiefel, &descent->arena)))
    return false;
  for (int i = 0; i < ensemble->count; i++)
    panel_set_row(descent->point, lanes, objective->columns, i, ensemble_row(ensemble, i));
  memcpy(descent->constants, ensemble->constants, (size_t)ensemble->count * sizeof(int));
  return true;
}

// The last evaluation of a descent may have been a trial that failed, so the multiplier needs one more.
static bool finish(Solution *solution, Descent *descent) {
  const Objective *objective = descent->objective;
  solution->value = evaluate(descent, descent->point, descent->gradient);
  memcpy(solution->multiplier, descent->stiefel.multiplier, objective_multiplier_size(objective) * sizeof(Complex));
  for (int i = 0; i < descent->terms; i++)
    panel_get_row(ensemble_row(&solution->ensemble, i), descent->point, objective->lanes, objective->columns, i);
  return descent_succeeded(descent->run, objective, isfinite(solution->value) ? LBFGS_CONVERGED : LBFGS_NOT_FINITE);
}

bool solution_evaluate(Solution *solution, const Objective *objective, Run *run) {
  Descent descent;
  const bool fine = begin(&descent, &solution->ensemble, objective, run) && finish(solution, &descent);
  arena_clear(&descent.arena);
  return fine;
}

static bool minimize(Descent *descent, bool *settled, DescentGoal goal) {
  const bool smoothed = descent->objective->width > 0;
  const LbfgsProblem problem = {descent->stiefel.kernels, descent->stiefel.split, evaluate, descent, proceed, descent};
  const LbfgsSettings settings = {.memory = smoothed ? SMOOTHED_MEMORY : MEMORY,
                                  .most_iterations = goal.iterations,
                                  .tolerance = goal.tolerance / 10,
                                  .patient = true,
                                  .target = smoothed ? -INFINITY : objective_floor(descent->objective) + goal.tolerance,
                                  .first_step = 0.3,
                                  .longest_step = 1};
  const LbfgsEnd end = lbfgs_minimize(descent->point, &problem, &settings).end;
  *settled = end != LBFGS_OUT_OF_ITERATIONS;
  return descent_succeeded(descent->run, descent->objective, end);
}

bool descend(Solution *solution, bool *settled, const Objective *objective, DescentGoal goal, Run *run) {
  Descent descent;
  const bool fine = begin(&descent, &solution->ensemble, objective, run) && minimize(&descent, settled, goal) &&
                    finish(solution, &descent);
  arena_clear(&descent.arena);
  return fine;
}
