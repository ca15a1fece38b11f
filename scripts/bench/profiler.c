// An interpreter with one more function, `profile(request)`, which times the parts of one evaluation for a request that
// was meant for the search: profiler SCRIPT
#include "qroof.h"

#include "bind/error.h"
#include "bind/request.h"
#include "roof/descent/descent.h"
#include "roof/descent/manifold.h"
#include "roof/driver/start.h"

#include <lauxlib.h>
#include <stdio.h>
#include <string.h>

enum { TRIALS = 15, DESCENT_ITERATIONS = 40 };
static const double TRIAL_SECONDS = 0.01;

typedef struct {
  Objective objective;
  Run run;
  Ensemble start;
  Solution solution;
  Manifold manifold;
} Subject;

// Each of these does its work once, and returns how many evaluations that was.
typedef double Work(Subject *subject);

static double run_tape(Subject *subject) {
  const Objective *objective = &subject->objective;
  const Manifold *manifold = &subject->manifold;
  const Split *split = &manifold->stiefel.split;
  _Alignas(64) double values[MOST_LANES], weights[MOST_LANES];
  Evaluator *evaluator = objective_evaluator(objective, 0, (int[MOST_LANES]){0});
  for (size_t at = 0; at < (size_t)split->blocks * split->block_length; at += split->block_length)
    objective->kernels->terms(objective, evaluator, manifold->point + at, manifold->gradient + at, values, weights);
  return 1;
}

static double run_manifold(Subject *subject) {
  manifold_evaluate(&subject->manifold);
  return 1;
}

// A rough descent takes no Newton steps.
static bool descend_from_start(Subject *subject, int iterations) {
  bool settled;
  subject->run.evaluations = 0;
  return ensemble_copy(&subject->solution.ensemble, &subject->start) &&
         descend(&subject->solution, &settled, &subject->objective, (DescentGoal){1e-14, iterations, .rough = true},
                 &subject->run);
}

static double run_descent(Subject *subject) {
  return descend_from_start(subject, DESCENT_ITERATIONS) ? subject->run.evaluations : NAN;
}

// Stands in for the tape. It also spoils the point a little, as a step would, so that the manifold has its usual work.
static double no_function(void *context, int block, int thread, double *point, double *gradient) {
  const Manifold *manifold = context;
  memcpy(gradient, point, (size_t)manifold->stiefel.split.block_length * sizeof *point);
  point[0] += 1e-3;
  return 0;
}

static double least_seconds(Subject *subject, Work *work) {
  double least = INFINITY;
  for (int trial = 0; trial < TRIALS; trial++) {
    const double started = machine_seconds();
    double evaluations = 0, seconds = 0;
    for (int batch = 1; seconds < TRIAL_SECONDS; batch *= 2) {
      for (int i = 0; i < batch; i++)
        evaluations += work(subject);
      seconds = machine_seconds() - started;
    }
    least = fmin(least, seconds / evaluations);
  }
  return least;
}

// Spectra cost more near a minimum than at random, so the tape is timed half way through the descent.
static bool prepare(Subject *subject, Arena *arena, const Request *request) {
  const bool ready = objective_init(&subject->objective, arena, &request->roof, &request->roof.formula, 1) &&
                     start_ensemble(&subject->start, &subject->objective, &request->options, &subject->run.random) &&
                     descend_from_start(subject, DESCENT_ITERATIONS / 2) &&
                     manifold_load(&subject->manifold, &subject->solution.ensemble, &subject->objective, &subject->run);
  subject->manifold.stiefel.function = no_function;
  return ready;
}

// Returns the number of terms, and the seconds of the tape, of the manifold and of a whole iteration of the descent.
static int profile(lua_State *L) {
  Work *const works[] = {run_tape, run_manifold, run_descent};
  Request request;
  Budget budget;
  Subject subject = {.run = {&budget, .random = random_stream(1, 0)}};
  Arena *arena = push_arena(L);
  read_request(L, &request, arena);
  budget_init(&budget, INFINITY);
  const bool ready = prepare(&subject, arena, &request);
  lua_pushinteger(L, subject.start.count);
  for (int i = 0; ready && i < COUNT_OF(works); i++)
    lua_pushnumber(L, least_seconds(&subject, works[i]));
  ensemble_clear(&subject.start);
  ensemble_clear(&subject.solution.ensemble);
  arena_clear(&subject.manifold.arena);
  objective_clear(&subject.objective);
  if (!ready)
    raise_error(L, "cannot set up the search");
  return 1 + COUNT_OF(works);
}

int main(int count, char **arguments) {
  qroof *interpreter = count == 2 ? qroof_open() : NULL;
  if (!interpreter)
    return 2;
  lua_State *L = qroof_lua_state(interpreter);
  lua_register(L, "profile", profile);
  const bool failed = luaL_dofile(L, arguments[1]);
  if (failed)
    fprintf(stderr, "%s\n", lua_tostring(L, -1));
  qroof_close(interpreter);
  return failed;
}
