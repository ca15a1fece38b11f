#include "roof/oracle/batch.h"

#include "optimize/multistart.h"
#include "optimize/panel.h"
#include "roof/tuning.h"

#include <string.h>

static const MultistartKernels *multistart_of(const Objective *objective) {
  return VARIANT(multistart_kernels, objective->formula->tape->kernels);
}

int batch_size(const Objective *objective) {
  return objective->formula->tape->elements > COSTLY_ELEMENTS ? MOST_BATCH_STARTS / 2 : MOST_BATCH_STARTS;
}

size_t batch_workspace_bytes(const Objective *objective) {
  return multistart_of(objective)->workspace_bytes(objective->columns);
}

bool batch_init(Batch *batch, Arena *arena, const Landscape *landscape, Budget *budget) {
  const size_t elements = (size_t)MOST_BATCH_STARTS * landscape->objective->columns;
  *batch = (Batch){landscape, budget, .rows = ARENA_ARRAY(arena, Complex, elements)};
  return batch->rows;
}

// A random row is drawn from the state's own distribution. One in eight is left so, and one is widened to that of √ρ.
// The others are spread evenly over the support, which finds the rare terms far more often.
static void scatter(Complex *row, const Objective *objective, Random *random) {
  const int spread = random_below(random, 8);
  for (int j = 0; spread > 0 && j < objective->rank; j++) {
    const double root = sqrt(objective->stretch[j] * objective->metric[j]);
    row[j] /= spread == 1 ? sqrt(root) : root;
  }
}

// A term, moved by a tenth to a half of its length. Beside a light term that length is nearly all along the heavy
// eigenvectors, so half the moves are instead even over the support, and measured against the term's ket.
static void move_near(Complex *row, const Complex *term, const Objective *objective, Random *random) {
  const bool even = objective_is_nearly_singular(objective) && random_uniform(random) < 0.5;
  double weight = 0;
  for (int j = 0; j < objective->rank; j++)
    weight += abs2(term[j]) * (even ? objective->stretch[j] : objective->inverse_metric[j]);
  const double factor = (0.1 + 0.4 * random_uniform(random)) * sqrt(weight);
  for (int j = 0; j < objective->rank; j++)
    row[j] = term[j] + factor * row[j] / (even ? sqrt(objective->stretch[j] * objective->metric[j]) : 1);
}

// The constants take turns. Where their cycle would keep step with that of the nearby starts, it slips by one each time
// round, or some constants would never have a random start.
static int constant_of_start(const Objective *objective, int serial) {
  const int count = larger(1, objective->formula->constant_count);
  return (serial + (count % STARTS_PER_NEARBY_START == 0 ? serial / count : 0)) % count;
}

// The starts near terms take them in turn. The first at each is a probe, which sees a dip right beside its term.
static void draw_start(Batch *batch, int index, int serial, Random *random) {
  const Objective *objective = batch->landscape->objective;
  const Ensemble *ensemble = &batch->landscape->solution->ensemble;
  const int turn = serial / STARTS_PER_NEARBY_START;
  const Complex *term = ensemble_row(ensemble, turn % ensemble->count);
  const bool nearby = serial % STARTS_PER_NEARBY_START == 0 && !row_is_empty(term, objective);
  Complex *row = batch->rows + (size_t)index * objective->columns;
  random_row(row, objective, 1, random);
  if (nearby)
    move_near(row, term, objective, random);
  else
    scatter(row, objective, random);
  batch->kinds[index] = !nearby ? START_RANDOM : turn < ensemble->count ? START_PROBE : START_NEARBY;
  batch->constants[index] = constant_of_start(objective, serial);
}

static bool start_lane(void *context, int lane, double *point) {
  Batch *batch = context;
  const Objective *objective = batch->landscape->objective;
  const int index = batch->lane_starts[lane] = batch->started < batch->size ? batch->started++ : -1;
  if (index < 0)
    return false;
  Complex *row = batch->rows + (size_t)index * objective->columns;
  scale_vector(row, (size_t)objective->rank, 1 / sqrt(norm_squared(row, (size_t)objective->rank)));
  panel_set_row(point, objective->lanes, objective->columns, lane, row);
  batch->lane_constants[lane] = batch->constants[index];
  batch->terms[index] = NO_TERM;
  return true;
}

static bool evaluate_lanes(void *context, double *values, double *point, double *gradient) {
  Batch *batch = context;
  const Objective *objective = batch->landscape->objective;
  Evaluator *evaluator = objective_evaluator(objective, batch->thread, batch->lane_constants);
  if (evaluator)
    objective->kernels->heights(objective, evaluator, batch->multiplier, point, gradient, values);
  batch->faulty = !evaluator || isnan(objective_total(objective, evaluator, values));
  return !batch->faulty && (batch->steps++ % STEPS_BETWEEN_LOOKS || budget_proceed(batch->budget, NULL));
}

// Half the steps to a minimum only polish it. A start that is above the witness and close to a term is spared them.
static void capture_lanes(void *context, bool *ended, const double *point, const double *values) {
  Batch *batch = context;
  const Landscape *landscape = batch->landscape;
  int nearest[MOST_LANES];
  landscape->objective->kernels->nearest(nearest, landscape->objective, landscape->bras, landscape->term_count, point);
  for (int lane = 0; lane < landscape->objective->lanes; lane++) {
    const int index = batch->lane_starts[lane];
    if (index < 0)
      continue;
    batch->terms[index] = nearest[lane];
    ended[lane] |= nearest[lane] != NO_TERM && values[lane] > 0 && batch->kinds[index] != START_PROBE;
  }
}

static void finish_lane(void *context, int lane, const double *point, double value) {
  Batch *batch = context;
  const Objective *objective = batch->landscape->objective;
  const size_t index = (size_t)batch->lane_starts[lane];
  panel_get_row(batch->rows + index * objective->columns, point, objective->lanes, objective->columns, lane);
  batch->heights[index] = value;
  batch->finished++;
}

// Moves every row down to a minimum, and returns whether all arrived.
static bool follow_rows(Batch *batch, const Complex *multiplier, int most_steps, void *workspace) {
  const Landscape *landscape = batch->landscape;
  const Multistart problem = {.columns = landscape->objective->columns,
                              .most_steps = most_steps,
                              .relative_precision = RELATIVE_PRECISION,
                              .absolute_precision = landscape->precision,
                              .context = batch,
                              .evaluate = evaluate_lanes,
                              .start = start_lane,
                              .finish = finish_lane,
                              .review = multiplier ? capture_lanes : NULL,
                              .review_interval = STEPS_BETWEEN_LOOKS};
  batch->multiplier = multiplier;
  batch->started = batch->finished = 0;
  multistart_of(landscape->objective)->run(&problem, workspace);
  return batch->finished == batch->size;
}

// A lane that gets no start is still evaluated, and can add a Jacobi sweep for the others. So it must not keep the
// constant of an earlier batch, since which one that was depends on the threads.
static void follow(Batch *batch, bool by_way_of_formula, int thread, void *workspace) {
  memset(batch->lane_constants, 0, sizeof batch->lane_constants);
  batch->thread = thread;
  batch->steps = 0;
  batch->complete = (!by_way_of_formula || follow_rows(batch, NULL, MOST_SCAN_STEPS / 4, workspace)) &&
                    follow_rows(batch, batch->landscape->solution->multiplier, MOST_SCAN_STEPS, workspace);
}

// A kink can be a well too narrow for a random start to fall into, such as a product state is for the concurrence. But
// it is a wide minimum of the formula alone, so with kinks every other batch goes there first. So it does for a nearly
// singular state, whose witness is so steep that it sweeps starts past the wells of its light terms.
void batch_run_random(Batch *batch, uint64_t seed, int number, int thread, void *workspace) {
  const Objective *objective = batch->landscape->objective;
  Random random = random_stream(seed, (uint64_t)number);
  batch->size = batch_size(objective);
  for (int index = 0; index < batch->size; index++)
    draw_start(batch, index, number * batch->size + index, &random);
  follow(batch, (objective->formula->tape->kinked || objective_is_nearly_singular(objective)) && number % 2 == 1,
         thread, workspace);
}

void batch_run_seeds(Batch *batch, const Ensemble *seeds, int number, int thread, void *workspace) {
  const int most = batch_size(batch->landscape->objective), first = number * most;
  batch->size = smaller(most, seeds->count - first);
  memcpy(batch->rows, ensemble_row(seeds, first), (size_t)batch->size * seeds->columns * sizeof(Complex));
  for (int index = 0; index < batch->size; index++) {
    batch->kinds[index] = START_PROBE;
    batch->constants[index] = seeds->constants[first + index];
  }
  follow(batch, false, thread, workspace);
}
