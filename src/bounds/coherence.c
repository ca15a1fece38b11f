// T ⪰ b_i† b_i says that g_i = b_i T⁻¹ b_i† is at most 1. So the T of any diagonal state becomes a certificate when it
// is multiplied by its largest gain, and at the closest diagonal state that certificate is exact.
#include "bounds/coherence.h"

#include "bounds/fidelity.h"
#include "matrix/algebra.h"

#include <float.h>
#include <string.h>

#define TARGET_GAP 1e-13
#define ACCEPTED_GAP 1e-9
// Beyond this a Newton step would take seconds, and the fixed point goes on alone.
#define MOST_NEWTON_COST 1e11

enum { STEPS_BEFORE_NEWTON = 60, MOST_FIXED_POINT_STEPS = 1000, MOST_NEWTON_STEPS = 100 };

typedef struct {
  Fidelity fidelity;
  Bound *bound;
  Budget *budget;
  double ceiling;
  // The best certificate so far is axes† diag(values) axes.
  double *values;
  Complex *axes;
} Ascent;

// Added to each eigenvalue of the certificate, to cover the rounding of the factor, the overlaps and the gains.
static double rounding(const Fidelity *fidelity) {
  return 4 * DBL_EPSILON * (4 + fidelity->rank);
}

static bool evaluate(Ascent *ascent, Failure *failure) {
  Fidelity *fidelity = &ascent->fidelity;
  if (!fidelity_evaluate(fidelity, failure))
    return false;
  double gain = 0, proven = 1;
  for (int i = 0; i < fidelity->levels; i++)
    gain = fmax(gain, fidelity->gains[i]);
  for (int k = 0; k < fidelity->rank; k++)
    proven -= gain * fidelity->roots[k] + rounding(fidelity);
  if (proven > ascent->bound->value) {
    ascent->bound->value = proven;
    memcpy(ascent->axes, fidelity->axes, sizeof(Complex) * fidelity->rank * fidelity->rank);
    for (int k = 0; k < fidelity->rank; k++)
      ascent->values[k] = gain * fidelity->roots[k] + rounding(fidelity);
  }
  ascent->ceiling = fmin(ascent->ceiling, 1 - fidelity->value);
  ascent->bound->gap = fmax(ascent->ceiling - ascent->bound->value, 0);
  ascent->bound->steps++;
  return true;
}

// The gap, less what the allowance for rounding accounts for.
static double closable_gap(const Ascent *ascent) {
  return ascent->bound->gap - 2 * ascent->fidelity.rank * rounding(&ascent->fidelity);
}

static bool unfinished(const Ascent *ascent) {
  return closable_gap(ascent) > TARGET_GAP && budget_proceed(ascent->budget, NULL);
}

static bool ascend_by_newton(Ascent *ascent, Arena *arena, Failure *failure) {
  fidelity_newton_start(&ascent->fidelity, arena, ascent->bound->gap);
  bool evaluated = arena->failed ? FAIL_MEMORY(failure) : evaluate(ascent, failure);
  for (int step = 0; evaluated && step < MOST_NEWTON_STEPS && unfinished(ascent); step++) {
    if (!fidelity_newton_step(&ascent->fidelity))
      break;
    evaluated = evaluate(ascent, failure);
  }
  return evaluated;
}

static bool ascend(Ascent *ascent, Arena *arena, Failure *failure) {
  const bool newton = fidelity_newton_cost(&ascent->fidelity) <= MOST_NEWTON_COST;
  if (!evaluate(ascent, failure))
    return false;
  // For a pure state T is a number, and every diagonal state gives the best one.
  if (ascent->fidelity.rank == 1)
    ascent->bound->gap = 0;
  while (ascent->bound->steps < (newton ? STEPS_BEFORE_NEWTON : MOST_FIXED_POINT_STEPS) && unfinished(ascent)) {
    fidelity_fixed_point_step(&ascent->fidelity);
    if (!evaluate(ascent, failure))
      return false;
  }
  return !newton || !unfinished(ascent) || ascend_by_newton(ascent, arena, failure);
}

static void write_certificate(Complex *certificate, const Ascent *ascent) {
  const int rank = ascent->fidelity.rank;
  for (int k = 0; k < rank; k++)
    scale_vector(ascent->axes + (size_t)k * rank, rank, sqrt(ascent->values[k]));
  multiply(certificate, ascent->axes, ADJOINT, ascent->axes, AS_IS, rank, rank, rank);
}

bool coherence_bound(Bound *bound, Complex *certificate, const Spectrum *state, Budget *budget, Failure *failure) {
  const size_t rank = (size_t)state->count;
  Arena arena = {0};
  Ascent ascent = {.bound = bound,
                   .budget = budget,
                   .ceiling = 1,
                   .values = ARENA_ARRAY(&arena, double, rank),
                   .axes = ARENA_ARRAY(&arena, Complex, rank * rank)};
  *bound = (Bound){.value = -INFINITY};
  fidelity_start(&ascent.fidelity, &arena, state);
  blas_hold_one_thread();
  const bool solved = arena.failed ? FAIL_MEMORY(failure) : ascend(&ascent, &arena, failure);
  if (solved)
    write_certificate(certificate, &ascent);
  blas_release_threads();
  arena_clear(&arena);
  bound->stop = bound_stop(budget, closable_gap(&ascent), ACCEPTED_GAP);
  return solved;
}
