// The variables are the rows √weight · x, of any total length: the value and the moments are divided by it.
#include "moments/steps.h"
#include "optimize/lbfgs.h"
#include "optimize/panel.h"

enum { MEMORY = 31 };
static const double FIRST_STEP = 0.01, LONGEST_STEP = 0.5;
// Below this many elements of a tape, a block is not worth handing to another thread.
static const double SHARED_ELEMENTS = 2000;

typedef struct {
  Model *model;
  const Penalty *penalty;
  Pool *pool;
  int blocks, parts;
  int *constants;
  double *totals; // of each block
  Complex *triangle;
  double *means, *multipliers;
  const double *point;
  double *gradient;
} Lagrangian;

static void evaluate_part(void *context, int part, int thread) {
  _Alignas(64) double values[MOST_LANES];
  Lagrangian *self = context;
  for (size_t block = (size_t)part; block < (size_t)self->blocks; block += self->parts) {
    const size_t offset = block * model_block_length(self->model);
    self->totals[block] = model_block(self->model, thread, self->constants + block * self->model->lanes,
                                      self->point + offset, self->gradient + offset, values);
  }
}

static double total_weight(const Lagrangian *self) {
  const Model *model = self->model;
  double sum = 0;
  for (int block = 0; block < self->blocks; block++)
    sum += norm_squared((const Complex *)(self->point + block * model_block_length(model)),
                        (size_t)model->lanes * model->size);
  return sum;
}

static void find_means(Lagrangian *self, double weight) {
  const Operators *operators = &self->model->space->operators;
  self->model->kernels->products(self->triangle, operators, self->point, self->blocks, self->model->columns);
  means_of_products(self->means, operators, self->triangle);
  for (int k = 0; k < operators->count; k++)
    self->means[k] /= weight;
}

// To the formula's gradient it adds that of -<W> - level, for the witness W of the next multipliers.
static void add_witness(Lagrangian *self, double value, double weight) {
  const Model *model = self->model;
  const Operators *operators = &model->space->operators;
  const size_t length = model_block_length(model);
  double level = value;
  for (int k = 0; k < operators->count; k++) {
    level -= self->multipliers[k] * self->means[k];
    self->multipliers[k] *= -2;
  }
  operators_combine(self->triangle, operators, self->multipliers);
  for (size_t offset = 0; offset < self->blocks * length; offset += length) {
    model->kernels->pull(self->gradient + offset, operators, self->triangle, -2 * level, self->point + offset);
    scale_vector((Complex *)(self->gradient + offset), length / 2, 1 / weight);
  }
}

static double evaluate(void *context, double *point, double *gradient) {
  Lagrangian *self = context;
  self->point = point;
  self->gradient = gradient;
  pool_run(self->pool, self->parts, evaluate_part, self);
  const double weight = total_weight(self);
  double value = 0;
  for (int block = 0; block < self->blocks; block++)
    value += self->totals[block] / weight;
  find_means(self, weight);
  const double penalty = penalty_at(self->multipliers, self->penalty, self->means, self->model->space->operators.count);
  add_witness(self, value, weight);
  return value + penalty;
}

static bool proceed(void *budget, double value) {
  return budget_proceed(budget, NULL);
}

// Inner vectors as long as their row have about its curvature.
static void load(double *point, Lagrangian *self, Terms *terms) {
  const Model *model = self->model;
  for (int i = 0; i < terms->count; i++) {
    model_rescale(model, terms_row(terms, i), sqrt(terms->weights[i]));
    panel_set_row(point, model->lanes, model->columns, i, terms_row(terms, i));
    self->constants[i] = terms->constants[i];
  }
}

static void unload(Terms *terms, Lagrangian *self, const double *point) {
  const Model *model = self->model;
  self->point = point;
  const double weight = total_weight(self);
  for (int i = 0; i < terms->count; i++) {
    panel_get_row(terms_row(terms, i), point, model->lanes, model->columns, i);
    terms->weights[i] = model_rescale(model, terms_row(terms, i), 1) / weight;
  }
}

bool descend_terms(Terms *terms, Model *model, const Penalty *penalty, Effort effort, Pool *pool) {
  Arena arena = {0};
  const Operators *operators = &model->space->operators;
  const Tape *tape = model->objective.formula->tape;
  const int blocks = (terms->count + model->lanes - 1) / model->lanes;
  Lagrangian self = {model,
                     penalty,
                     tape->elements > SHARED_ELEMENTS ? pool : NULL,
                     blocks,
                     smaller(blocks, MOST_TASKS),
                     .constants = ARENA_ARRAY(&arena, int, (size_t)blocks * model->lanes),
                     .totals = ARENA_ARRAY(&arena, double, blocks),
                     .triangle = ARENA_ARRAY(&arena, Complex, operators->position_count + 1),
                     .means = ARENA_ARRAY(&arena, double, operators->count + 1),
                     .multipliers = ARENA_ARRAY(&arena, double, operators->count + 1)};
  double *point = ARENA_ARRAY(&arena, double, blocks *model_block_length(model));
  LbfgsEnd end = LBFGS_NO_MEMORY;
  if (!arena.failed) {
    const Split split = {NULL, blocks, 1, (int)model_block_length(model)};
    const LbfgsProblem problem = {tape->kernels, split, evaluate, &self, proceed, model->budget};
    const LbfgsSettings settings = {MEMORY,
                                    effort.iterations,
                                    effort.tolerance,
                                    .patient = true,
                                    .target = -INFINITY,
                                    .first_step = FIRST_STEP,
                                    .longest_step = LONGEST_STEP};
    load(point, &self, terms);
    end = lbfgs_minimize(point, &problem, &settings).end;
    unload(terms, &self, point);
  }
  arena_clear(&arena);
  return end != LBFGS_NO_MEMORY && end != LBFGS_NOT_FINITE;
}
