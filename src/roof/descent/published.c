#include "roof/descent/published.h"

#include "optimize/panel.h"
#include "roof/descent/ending.h"

#include <string.h>

// The settings of SciPy's L-BFGS-B, which the paper uses.
enum { PAIRS = 10, MOST_ITERATIONS = 15000 };

// The parameters are the chart's, and then each term's inner vectors.
typedef struct {
  const Objective *objective;
  Run *run;
  Ensemble *ensemble;
  Chart chart;
  size_t inner_offset;
  double *block, *block_gradient;
  Complex *point_gradient, *row;
} Published;

int published_terms(const Roof *roof, const RoofOptions *options) {
  return options->terms ? options->terms : 2 * roof->state.levels;
}

// The chart has a column for every eigenvalue, zero or not, as long as there are terms enough.
static int chart_columns(const Roof *roof, const RoofOptions *options) {
  return smaller(roof->state.levels, published_terms(roof, options));
}

double published_bytes(const Roof *roof, const RoofOptions *options) {
  const int rows = published_terms(roof, options), columns = chart_columns(roof, options);
  const Trivialization *map = options->trivialization;
  const double side = map->side ? map->side(rows, columns) : 0;
  return lbfgs_bytes((double)map->parameter_count(rows, columns), PAIRS) +
         (8 * side * side + 2.0 * rows * columns) * sizeof(Complex);
}

static void read_row(Complex *row, const Published *descent, const double *parameters, int i) {
  const int rank = descent->objective->rank, inner = descent->objective->columns - rank;
  for (int j = 0; j < rank; j++)
    row[j] = descent->chart.point[(size_t)i * descent->chart.columns + j] * sqrt(descent->objective->metric[j]);
  memcpy(row + rank, parameters + descent->inner_offset + (size_t)2 * i * inner, (size_t)inner * sizeof *row);
}

static void write_row_gradient(const Published *descent, double *gradient, int i) {
  const int rank = descent->objective->rank, inner = descent->objective->columns - rank;
  for (int j = 0; j < descent->chart.columns; j++)
    descent->point_gradient[(size_t)i * descent->chart.columns + j] =
        j < rank ? descent->row[j] * sqrt(descent->objective->metric[j]) : 0;
  memcpy(gradient + descent->inner_offset + (size_t)2 * i * inner, descent->row + rank,
         (size_t)inner * sizeof(Complex));
}

static double evaluate_block(const Published *descent, const double *parameters, double *gradient, int first) {
  const Objective *objective = descent->objective;
  const int lanes = objective->lanes, present = smaller(lanes, descent->chart.rows - first);
  _Alignas(64) double values[MOST_LANES], weights[MOST_LANES];
  int constants[MOST_LANES] = {0};
  memset(descent->block, 0, (size_t)lanes * objective->columns * sizeof(Complex));
  for (int lane = 0; lane < present; lane++) {
    read_row(descent->row, descent, parameters, first + lane);
    panel_set_row(descent->block, lanes, objective->columns, lane, descent->row);
    constants[lane] = descent->ensemble->constants[first + lane];
  }
  Evaluator *evaluator = objective_evaluator(objective, 0, constants);
  if (!evaluator)
    return NAN;
  objective->kernels->terms(objective, evaluator, descent->block, descent->block_gradient, values, weights);
  for (int lane = 0; lane < present; lane++) {
    panel_get_row(descent->row, descent->block_gradient, lanes, objective->columns, lane);
    write_row_gradient(descent, gradient, first + lane);
  }
  return objective_total(objective, evaluator, values);
}

static double evaluate(void *context, double *parameters, double *gradient) {
  Published *descent = context;
  descent->run->evaluations++;
  if (!descent->chart.map->forward(&descent->chart, parameters))
    return INFINITY;
  double value = 0;
  for (int first = 0; first < descent->chart.rows; first += descent->objective->lanes)
    value += evaluate_block(descent, parameters, gradient, first);
  descent->chart.map->pullback(gradient, &descent->chart, parameters, descent->point_gradient);
  return value;
}

static bool proceed(void *context, double value) {
  const Published *descent = context;
  return descent_proceed(descent->run, descent->objective, value, descent->chart.rows);
}

static bool allocate(Published *descent, Arena *arena, const RoofOptions *options) {
  const Objective *objective = descent->objective;
  const int rows = published_terms(objective->roof, options), columns = chart_columns(objective->roof, options);
  descent->inner_offset = options->trivialization->parameter_count(rows, columns);
  descent->block = ARENA_ARRAY(arena, double, (size_t)2 * objective->lanes * objective->columns);
  descent->block_gradient = ARENA_ARRAY(arena, double, (size_t)2 * objective->lanes * objective->columns);
  descent->point_gradient = ARENA_ARRAY(arena, Complex, (size_t)rows * columns);
  descent->row = ARENA_ARRAY(arena, Complex, objective->columns);
  for (int i = 0; i < rows; i++)
    if (!ensemble_add(descent->ensemble, objective->columns, i % larger(1, objective->roof->formula.constant_count)))
      return false;
  return chart_init(&descent->chart, arena, options->trivialization, rows, columns);
}

static LbfgsEnd minimize(Published *descent, Arena *arena, double tolerance) {
  const Objective *objective = descent->objective;
  Chart *chart = &descent->chart;
  const size_t count = descent->inner_offset + (size_t)2 * chart->rows * (objective->columns - objective->rank);
  const Split split = {NULL, (int)(count / (2 * (size_t)MOST_LANES)) + 1, 1, 2 * MOST_LANES};
  double *parameters = ARENA_ARRAY(arena, double, (size_t)split.blocks *split.block_length);
  if (!parameters)
    return LBFGS_NO_MEMORY;
  for (size_t i = 0; i < count; i++)
    parameters[i] = 2 * random_uniform(&descent->run->random) - 1;
  if (chart->map->spread)
    chart->map->spread(chart, parameters);
  const LbfgsProblem problem = {objective->formula->tape->kernels, split, evaluate, descent, proceed, descent};
  const LbfgsSettings settings = {
      PAIRS,           MOST_ITERATIONS,      tolerance,    .patient = false, .target = -INFINITY,
      .first_step = 1, .longest_step = 1e10, .wolfe = true};
  const LbfgsEnd end = lbfgs_minimize(parameters, &problem, &settings).end;
  chart->map->forward(chart, parameters);
  for (int i = 0; i < chart->rows; i++)
    read_row(ensemble_row(descent->ensemble, i), descent, parameters, i);
  return end;
}

bool descend_as_published(Ensemble *ensemble, bool *settled, const Objective *objective, const RoofOptions *options,
                          Run *run) {
  Arena arena = {0};
  Published descent = {objective, run, ensemble};
  const LbfgsEnd end =
      allocate(&descent, &arena, options) ? minimize(&descent, &arena, options->tolerance) : LBFGS_NO_MEMORY;
  arena_clear(&arena);
  *settled = end != LBFGS_OUT_OF_ITERATIONS;
  return descent_succeeded(run, objective, end);
}
