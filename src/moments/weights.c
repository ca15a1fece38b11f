// The variables are the weights, and then each moment's place in its range. Moments are counted from a centre in the
// box, so that weights whose sum is a little off only change the stiffness, and a penalty can stand for that sum.
#include "moments/steps.h"
#include "optimize/quadratic.h"

static const double SUM_STIFFNESS = 10;

typedef struct {
  QuadraticProgram program;
  double *columns, *cost, *low, *high;
} Builder;

static double *add_variable(Builder *builder, double cost, double low, double high) {
  const size_t index = (size_t)builder->program.count++;
  builder->cost[index] = cost;
  builder->low[index] = low;
  builder->high[index] = high;
  return builder->columns + index * builder->program.length;
}

static void add_moment(Builder *builder, const Terms *terms, int k, const Penalty *penalty) {
  const Box *box = &penalty->box;
  const size_t length = (size_t)builder->program.length, count = length - 1;
  const double root = sqrt(penalty->stiffness) / box->scales[k], y = penalty->multipliers[k];
  double centre = 0;
  for (int i = 0; i < terms->count; i++)
    centre += terms->weights[i] * terms->moments[i * count + k];
  centre = box_nearest(box, k, centre);
  for (int i = 0; i < terms->count; i++) {
    builder->columns[i * length + k] = root * (terms->moments[i * count + k] - centre);
    builder->cost[i] -= y * (terms->moments[i * count + k] - centre);
  }
  if (box->low[k] < box->high[k])
    add_variable(builder, y / root, root * (box->low[k] - centre), root * (box->high[k] - centre))[k] = -1;
}

static void build(Builder *builder, const Terms *terms, const Penalty *penalty) {
  const int count = builder->program.length - 1;
  const double stiffness = SUM_STIFFNESS * penalty->stiffness;
  for (int i = 0; i < terms->count; i++)
    add_variable(builder, terms->values[i], 0, INFINITY)[count] = sqrt(stiffness);
  for (int k = 0; k < count; k++)
    add_moment(builder, terms, k, penalty);
  double level = 0;
  for (int i = 0; i < terms->count; i++)
    level += terms->weights[i] * builder->cost[i];
  for (int i = 0; i < terms->count; i++)
    builder->cost[i] -= level + stiffness;
}

bool reweigh_terms(Terms *terms, int moment_count, const Penalty *penalty, Budget *budget) {
  Arena arena = {0};
  const size_t most = (size_t)terms->count + moment_count, length = (size_t)moment_count + 1;
  Builder builder = {.columns = ARENA_ARRAY(&arena, double, most *length),
                     .cost = ARENA_ARRAY(&arena, double, most),
                     .low = ARENA_ARRAY(&arena, double, most),
                     .high = ARENA_ARRAY(&arena, double, most)};
  builder.program = (QuadraticProgram){0, (int)length, builder.columns, builder.cost, builder.low, builder.high};
  double *x = ARENA_ARRAY(&arena, double, most), sum = 0;
  if (!arena.failed)
    build(&builder, terms, penalty);
  const bool solved = !arena.failed && quadratic_minimize(x, &builder.program, budget);
  for (int i = 0; solved && i < terms->count; i++)
    sum += fmax(x[i], 0);
  for (int i = 0; sum > 0 && budget->stop == STOP_NONE && i < terms->count; i++)
    terms->weights[i] = fmax(x[i], 0) / sum;
  arena_clear(&arena);
  return solved;
}
