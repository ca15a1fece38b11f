#include "roof/oracle/batch.h"

#include "optimize/multistart.h"
#include "optimize/panel.h"
#include "roof/tuning.h"

enum { STEPS_BETWEEN_LOOKS = 8 }; // at the budget

static const MultistartKernels *multistart_of(const Objective *objective) {
  return VARIANT(multistart_kernels, objective->formula->tape->kernels);
}

bool batch_init(Batch *batch, Arena *arena, const Objective *objective, const Solution *solution, Budget *budget,
                double precision) {
  const bool costly = objective->formula->tape->elements > COSTLY_ELEMENTS;
  const size_t elements = (size_t)MOST_BATCH_STARTS * objective->columns;
  *batch = (Batch){objective, solution,
                   budget,    costly ? MOST_BATCH_STARTS / 2 : MOST_BATCH_STARTS,
                   precision, .rows = ARENA_ARRAY(arena, Complex, elements)};
  return !arena->failed;
}

size_t batch_workspace_bytes(const Objective *objective) {
  return multistart_of(objective)->workspace_bytes(objective->columns);
}

// A random row is drawn from the state's own distribution. Most are widened, to that of √ρ or to an even one on the
// support.
static void scatter(Complex *row, const Objective *objective, Random *random) {
  const int spread = random_below(random, 4);
  for (int j = 0; spread > 0 && j < objective->rank; j++) {
    const double root = sqrt(objective->stretch[j] * objective->metric[j]);
    row[j] /= spread == 1 ? sqrt(root) : root;
  }
}

// A term, moved by a tenth to a half of its length.
static void move_near(Complex *row, const Complex *term, const Objective *objective, Random *random) {
  const double factor = (0.1 + 0.4 * random_uniform(random)) * sqrt(row_share(term, objective));
  for (int j = 0; j < objective->rank; j++)
    row[j] = term[j] + factor * row[j];
}

static void draw_start(Batch *batch, int index, int number, Random *random) {
  const Objective *objective = batch->objective;
  const Ensemble *ensemble = &batch->solution->ensemble;
  const Complex *term = ensemble_row(ensemble, random_below(random, ensemble->count));
  Complex *row = batch->rows + (size_t)index * objective->columns;
  random_row(row, objective, 1, random);
  if (random_uniform(random) < NEARBY_FRACTION && row_share(term, objective) > 1e-20)
    move_near(row, term, objective, random);
  else
    scatter(row, objective, random);
  batch->constants[index] = (number * batch->size + index) % larger(1, objective->formula->constant_count);
}

static bool start_lane(void *context, int lane, double *point) {
  Batch *batch = context;
  const Objective *objective = batch->objective;
  if (batch->started == batch->size)
    return false;
  const int index = batch->lane_starts[lane] = batch->started++;
  Complex *row = batch->rows + (size_t)index * objective->columns;
  scale_vector(row, (size_t)objective->rank, 1 / sqrt(norm_squared(row, (size_t)objective->rank)));
  panel_set_row(point, objective->lanes, objective->columns, lane, row);
  batch->lane_constants[lane] = batch->constants[index];
  return true;
}

static bool evaluate_lanes(void *context, double *values, double *point, double *gradient) {
  Batch *batch = context;
  const Objective *objective = batch->objective;
  Evaluator *evaluator = objective_evaluator(objective, batch->thread, batch->lane_constants);
  if (evaluator)
    objective->kernels->heights(objective, evaluator, batch->multiplier, point, gradient, values);
  batch->faulty = !evaluator || isnan(objective_total(objective, evaluator, values));
  return !batch->faulty && (batch->steps++ % STEPS_BETWEEN_LOOKS || budget_proceed(batch->budget, NULL));
}

static void finish_lane(void *context, int lane, const double *point, double value) {
  Batch *batch = context;
  const Objective *objective = batch->objective;
  const size_t index = (size_t)batch->lane_starts[lane];
  panel_get_row(batch->rows + index * objective->columns, point, objective->lanes, objective->columns, lane);
  batch->heights[index] = value;
  batch->finished++;
}

// Moves every row down to a minimum, and returns whether all arrived.
static bool follow_rows(Batch *batch, const Complex *multiplier, int most_steps, void *workspace) {
  const Multistart problem = {batch->objective->columns,
                              most_steps,
                              RELATIVE_PRECISION,
                              batch->precision,
                              batch,
                              evaluate_lanes,
                              start_lane,
                              finish_lane};
  batch->multiplier = multiplier;
  batch->started = batch->finished = 0;
  multistart_of(batch->objective)->run(&problem, workspace);
  return batch->finished == batch->size;
}

// A kink can be a well too narrow for a random start to fall into, such as a product state is for the concurrence. But
// it is a wide minimum of the formula alone, so with kinks every other batch goes there first.
void batch_run(Batch *batch, uint64_t seed, int number, int thread, void *workspace) {
  Random random = random_stream(seed, (uint64_t)number);
  batch->thread = thread;
  batch->steps = 0;
  for (int index = 0; index < batch->size; index++)
    draw_start(batch, index, number, &random);
  const bool by_way_of_kinks = batch->objective->formula->tape->kinked && number % 2 == 1;
  batch->complete = (!by_way_of_kinks || follow_rows(batch, NULL, MOST_SCAN_STEPS / 4, workspace)) &&
                    follow_rows(batch, batch->solution->multiplier, MOST_SCAN_STEPS, workspace);
}
