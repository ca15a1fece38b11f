#include "optimize/quadratic.h"

#include "support/arena.h"
#include "support/numbers.h"

#include <cblas.h>
#include <lapacke.h>

// The ridge lets a step run along a flat direction until it meets a bound.
static const double RIDGE = 1e-13, LEAST_SLOPE = 1e-13;
enum { STEPS_PER_VARIABLE = 6 };

typedef struct {
  const QuadraticProgram *program;
  double *x, *hessian, *slope, *factor, *step;
  int *moving, moving_count;
  bool *is_moving;
} ActiveSet;

static void update_slope(ActiveSet *set) {
  const int count = set->program->count;
  cblas_dcopy(count, set->program->cost, 1, set->slope, 1);
  for (int i = 0; i < count; i++)
    if (set->x[i] != 0)
      cblas_daxpy(count, set->x[i], set->hessian + (size_t)i * count, 1, set->slope, 1);
}

// The resting variable with the steepest way down, or -1.
static int steepest_resting(const ActiveSet *set) {
  const QuadraticProgram *program = set->program;
  int found = -1;
  double steepest = LEAST_SLOPE;
  for (int i = 0; i < program->count; i++) {
    const bool has_room = set->slope[i] < 0 ? set->x[i] < program->high[i] : set->x[i] > program->low[i];
    if (!set->is_moving[i] && has_room && fabs(set->slope[i]) > steepest)
      steepest = fabs(set->slope[found = i]);
  }
  return found;
}

static bool find_step(ActiveSet *set) {
  const int size = set->moving_count;
  for (int a = 0; a < size; a++) {
    for (int b = a; b < size; b++)
      set->factor[(size_t)a * size + b] = set->hessian[(size_t)set->moving[a] * set->program->count + set->moving[b]];
    set->factor[(size_t)a * size + a] *= 1 + RIDGE;
    set->step[a] = -set->slope[set->moving[a]];
  }
  return LAPACKE_dposv_work(LAPACK_COL_MAJOR, 'L', size, 1, set->factor, size, set->step, size) == 0;
}

static double bound_ahead(const ActiveSet *set, int a) {
  return (set->step[a] < 0 ? set->program->low : set->program->high)[set->moving[a]];
}

// Goes as far as the box allows. Returns the variable that it stopped at a bound, or -1.
static int take_step(ActiveSet *set) {
  double length = 1;
  int blocking = -1;
  for (int a = 0; a < set->moving_count; a++) {
    const double room = set->step[a] != 0 ? (bound_ahead(set, a) - set->x[set->moving[a]]) / set->step[a] : INFINITY;
    if (room < length) {
      length = fmax(room, 0);
      blocking = a;
    }
  }
  for (int a = 0; a < set->moving_count; a++)
    set->x[set->moving[a]] += length * set->step[a];
  if (blocking < 0)
    return -1;
  const int stopped = set->moving[blocking];
  set->x[stopped] = bound_ahead(set, blocking);
  set->is_moving[stopped] = false;
  set->moving[blocking] = set->moving[--set->moving_count];
  return stopped;
}

// A variable that is stopped as soon as it starts had a slope of rounding alone.
static void iterate(ActiveSet *set, Budget *budget) {
  int stopped = -1;
  for (int left = STEPS_PER_VARIABLE * set->program->count; left > 0 && budget_proceed(budget, NULL); left--) {
    update_slope(set);
    int started = -1;
    if (stopped < 0 || set->moving_count == 0) {
      if ((started = steepest_resting(set)) < 0)
        return;
      set->is_moving[set->moving[set->moving_count++] = started] = true;
    }
    const double before = started < 0 ? NAN : set->x[started];
    if (!find_step(set))
      return;
    stopped = take_step(set);
    if (started >= 0 && stopped == started && set->x[started] == before)
      return;
  }
}

bool quadratic_minimize(double *x, const QuadraticProgram *program, Budget *budget) {
  Arena arena = {0};
  const int count = program->count;
  const size_t square = (size_t)count * count;
  ActiveSet set = {program,
                   x,
                   .hessian = ARENA_ARRAY(&arena, double, square),
                   .slope = ARENA_ARRAY(&arena, double, count),
                   .factor = ARENA_ARRAY(&arena, double, square),
                   .step = ARENA_ARRAY(&arena, double, count),
                   .moving = ARENA_ARRAY(&arena, int, count),
                   .is_moving = ARENA_ARRAY(&arena, bool, count)};
  const bool allocated = !arena.failed;
  if (allocated) {
    for (int i = 0; i < count; i++)
      x[i] = 0;
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, count, count, program->length, 1, program->columns,
                program->length, program->columns, program->length, 0, set.hessian, count);
    iterate(&set, budget);
  }
  arena_clear(&arena);
  return allocated;
}
