// The terms are divided into batches by their number alone, so the result does not depend on the threads.
#include "moments/steps.h"
#include "optimize/multistart.h"
#include "optimize/panel.h"

#include <string.h>

enum { BATCH = 24, STEPS_BETWEEN_LOOKS = 8 };
static const double RELATIVE_PRECISION = 1e-4;

typedef struct {
  Terms *terms;
  Model *model;
  Effort effort;
  const Complex *triangle; // of minus twice the witness, or NULL
  double level;
  int batches;
  const MultistartKernels *kernels;
  void **workspaces;
  atomic_bool failed;
} Scan;

typedef struct {
  Scan *scan;
  int thread, next, steps;
  int indices[MOST_LANES], constants[MOST_LANES];
} Batch;

static bool start_lane(void *context, int lane, double *point) {
  Batch *batch = context;
  const Terms *terms = batch->scan->terms;
  if (batch->next >= terms->count)
    return false;
  const int index = batch->indices[lane] = batch->next;
  batch->next += batch->scan->batches;
  batch->constants[lane] = terms->constants[index];
  panel_set_row(point, batch->scan->model->lanes, terms->columns, lane, terms_row(terms, index));
  return true;
}

static bool evaluate_lanes(void *context, double *values, double *point, double *gradient) {
  Batch *batch = context;
  Scan *scan = batch->scan;
  Model *model = scan->model;
  if (isnan(model_block(model, batch->thread, batch->constants, point, gradient, values))) {
    scan->failed = true;
    return false;
  }
  if (scan->triangle) {
    model->kernels->pull(gradient, &model->space->operators, scan->triangle, -2 * scan->level, point);
    model->kernels->normalize(values, gradient, point, model->size, model->columns);
  } else {
    memset(gradient, 0, (size_t)2 * model->lanes * model->size * sizeof *gradient);
  }
  return batch->steps++ % STEPS_BETWEEN_LOOKS || budget_proceed(model->budget, NULL);
}

static void finish_lane(void *context, int lane, const double *point, double value) {
  const Batch *batch = context;
  const Model *model = batch->scan->model;
  Complex *row = terms_row(batch->scan->terms, batch->indices[lane]);
  panel_get_row(row, point, model->lanes, model->columns, lane);
  model_rescale(model, row, 1);
}

static void run_batch(void *context, int number, int thread) {
  Scan *scan = context;
  Batch batch = {scan, thread, number};
  const Multistart problem = {.columns = scan->model->columns,
                              .most_steps = scan->effort.iterations,
                              .relative_precision = scan->triangle ? RELATIVE_PRECISION : 0,
                              .absolute_precision = scan->effort.tolerance,
                              .context = &batch,
                              .evaluate = evaluate_lanes,
                              .start = start_lane,
                              .finish = finish_lane};
  scan->kernels->run(&problem, scan->workspaces[thread]);
}

static const Complex *witness_triangle(Arena *arena, const Operators *operators, const double *multipliers) {
  Complex *triangle = ARENA_ARRAY(arena, Complex, operators->position_count + 1);
  if (triangle) {
    operators_combine(triangle, operators, multipliers);
    scale_vector(triangle, (size_t)operators->position_count, -2);
  }
  return triangle;
}

bool scan_terms(Terms *terms, Model *model, const double *multipliers, double level, Effort effort, Pool *pool) {
  Arena arena = {0};
  const int threads = model->objective.threads;
  Scan scan = {terms,
               model,
               effort,
               multipliers ? witness_triangle(&arena, &model->space->operators, multipliers) : NULL,
               level,
               smaller((terms->count + BATCH - 1) / BATCH, MOST_TASKS),
               VARIANT(multistart_kernels, model->objective.formula->tape->kernels),
               ARENA_ARRAY(&arena, void *, threads)};
  for (int thread = 0; scan.workspaces && thread < threads; thread++)
    scan.workspaces[thread] = arena_take(&arena, scan.kernels->workspace_bytes(model->columns), 1);
  for (int i = 0; i < terms->count; i++)
    model_rescale(model, terms_row(terms, i), 1);
  if (!arena.failed)
    pool_run(pool, scan.batches, run_batch, &scan);
  const bool fine = !arena.failed && !scan.failed;
  arena_clear(&arena);
  return fine;
}
