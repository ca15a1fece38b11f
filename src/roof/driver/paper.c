// The published method: every restart is one descent, and one scan of the best gives the gap.
#include "roof/descent/cost.h"
#include "roof/descent/published.h"
#include "roof/driver/conclude.h"
#include "roof/driver/gap.h"
#include "roof/driver/method.h"

static double bytes(const Roof *roof, const RoofOptions *options, int terms) {
  return descent_bytes(roof, terms) + published_bytes(roof, options);
}

static bool search(Answer *answer, Objective *objective, const RoofOptions *options, Run *run) {
  Arena arena = {0};
  Objective surrogate = {0};
  bool settled = true;
  const bool descended =
      (!options->surrogate ||
       run_allocated(run, objective_init(&surrogate, &arena, objective->roof, options->surrogate, 1))) &&
      descend_as_published(&answer->solution.ensemble, &settled, options->surrogate ? &surrogate : objective, options,
                           run);
  objective_clear(&surrogate);
  arena_clear(&arena);
  answer->stop = settled ? STOP_NONE : STOP_ITERATIONS;
  return descended && conclude(&answer->solution, objective, run);
}

static bool finish(Answer *answer, const Objective *objective, const RoofOptions *options, Run *run) {
  return answer->stop || estimate_gap(&answer->witness, objective, &answer->solution, options->tolerance, run);
}

const Method published_method = {published_terms, bytes, search, finish};
