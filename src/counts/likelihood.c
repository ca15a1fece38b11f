#include "counts/likelihood.h"

#include "matrix/algebra.h"
#include "optimize/lbfgs.h"

static const LbfgsSettings SETTINGS = {.memory = 16,
                                       .most_iterations = 5000,
                                       .target = -INFINITY,
                                       .flatness = 1e-11,
                                       .first_step = 0.1,
                                       .longest_step = 1,
                                       .wolfe = true};

typedef struct {
  const Likelihood *likelihood;
  Complex *factor, *square, *product;
  double *traces;
  size_t length; // of a point with its padding, in doubles
} Workspace;

// Returns -Σ f ln(trace), and replaces each trace by f / trace. A plain sum's rounding would end the descent early.
static double score(double *traces, const double *frequencies, int count) {
  double sum = 0, lost = 0;
  for (int k = 0; k < count; k++) {
    if (frequencies[k] == 0) {
      traces[k] = 0;
      continue;
    }
    if (!(traces[k] > 0))
      return INFINITY;
    const double term = lost - frequencies[k] * log(traces[k]), earlier = sum;
    sum += term;
    lost = term - (sum - earlier);
    traces[k] = frequencies[k] / traces[k];
  }
  return sum;
}

static double evaluate(void *context, double *point, double *gradient) {
  const Workspace *space = context;
  const Likelihood *likelihood = space->likelihood;
  const int n = likelihood->effects->levels;
  multiply(space->factor, likelihood->whitener, AS_IS, (Complex *)point, AS_IS, n, n, n);
  multiply(space->square, space->factor, AS_IS, space->factor, ADJOINT, n, n, n);
  effects_traces(space->traces, likelihood->effects, space->square);
  const double value = score(space->traces, likelihood->frequencies, likelihood->effects->count);
  effects_combine(space->square, likelihood->effects, space->traces);
  multiply(space->product, space->square, AS_IS, space->factor, AS_IS, n, n, n);
  multiply((Complex *)gradient, likelihood->whitener, AS_IS, space->product, AS_IS, n, n, n);
  for (size_t i = 0; i < space->length; i++)
    gradient[i] = i < 2 * (size_t)n * n ? 2 * (point[i] - gradient[i]) : 0;
  return value + norm_squared((Complex *)point, (size_t)n * n);
}

static bool proceed(void *budget, double value) {
  (void)value;
  return budget_proceed(budget, NULL);
}

bool likelihood_maximize(Complex *factor, const Likelihood *likelihood, Arena *arena, Budget *budget) {
  const int n = likelihood->effects->levels;
  const size_t size = (size_t)n * n;
  const Split split = {NULL, (int)(size / MOST_LANES) + 1, 1, 2 * MOST_LANES};
  Workspace space = {likelihood,
                     ARENA_ARRAY(arena, Complex, size),
                     ARENA_ARRAY(arena, Complex, size),
                     ARENA_ARRAY(arena, Complex, size),
                     ARENA_ARRAY(arena, double, likelihood->effects->count),
                     (size_t)split.blocks * split.block_length};
  double *point = ARENA_ARRAY(arena, double, space.length);
  if (arena->failed)
    return false;
  for (size_t i = 0; i < size; i += (size_t)n + 1)
    point[2 * i] = 1 / sqrt(n);
  const LbfgsProblem problem = {likelihood->kernels, split, evaluate, &space, proceed, budget};
  const LbfgsEnd end = lbfgs_minimize(point, &problem, &SETTINGS).end;
  multiply(factor, likelihood->whitener, AS_IS, (Complex *)point, AS_IS, n, n, n);
  return end != LBFGS_NO_MEMORY;
}
