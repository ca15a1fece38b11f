#include "roof/driver/rounds.h"

#include "roof/driver/gap.h"
#include "roof/tuning.h"

bool driver_going(const Driver *driver) {
  return !run_is_stopped(driver->run) &&
         driver->best_value > objective_floor(driver->exact) + driver->options->tolerance;
}

bool driver_note(Driver *driver, const Objective *objective) {
  Solution *solution = &driver->answer->solution, exact = {solution->ensemble, solution->value};
  if (objective->width > 0 && !solution_evaluate(&exact, driver->exact, driver->run))
    return false;
  if (exact.value >= driver->best_value)
    return true;
  driver->best_value = exact.value;
  return run_allocated(driver->run, ensemble_copy(&driver->best, &solution->ensemble));
}

bool driver_descend(Driver *driver, bool *settled, const Objective *objective, DescentGoal goal) {
  return descend(&driver->answer->solution, settled, objective, goal, driver->run) && driver_note(driver, objective);
}

bool driver_scan(Driver *driver, const Objective *objective, ScanGoal goal) {
  goal.seeds = &driver->seeds;
  return scan(&driver->found, objective, &driver->answer->solution, goal, driver->run) &&
         run_allocated(driver->run, ensemble_copy(&driver->seeds, &driver->found.minima));
}

// The deepest goes in last, so that no other disturbs it.
bool driver_grow(Driver *driver, bool *grown) {
  Ensemble *ensemble = &driver->answer->solution.ensemble;
  const Ensemble *minima = &driver->found.minima;
  bool allocated = ensemble_prune(ensemble, driver->exact, TWIN_DISTANCE, LEAST_SHARE);
  const int room = (driver->options->terms ? driver->options->terms : MOST_TERMS) - ensemble->count;
  for (int i = smaller(room, driver->found.violators) - 1; allocated && i >= 0; i--)
    allocated = ensemble_insert(ensemble, ensemble_row(minima, i), minima->constants[i], NEW_SHARE, driver->exact);
  *grown = room > 0;
  return run_allocated(driver->run, allocated);
}

// While states lie far below the witness, it is a waste to finish a descent. Only dips that stand out from the error
// of its multiplier count.
static bool run_rough_rounds(Driver *driver, const Stage *stage) {
  DescentGoal descent = stage->descent;
  ScanGoal scan = stage->scan;
  descent.rough = scan.rough = true;
  bool grown = true, settled;
  for (int round = 0; grown && round < MOST_ROUNDS; round++) {
    if (!driver_descend(driver, &settled, &stage->objective, descent))
      return false;
    if (settled || !driver_going(driver))
      return true;
    scan.threshold = fmax(stage->scan.threshold, driver->answer->solution.residual);
    scan.precision = fmax(stage->scan.precision, ROUGH_PRECISION * scan.threshold);
    if (!driver_scan(driver, &stage->objective, scan))
      return false;
    if (!driver_going(driver))
      return true;
    keep_witness(&driver->answer->witness, &stage->objective, &driver->answer->solution, driver->found.depth);
    grown = driver->found.violators > 0;
    if (grown && !driver_grow(driver, &grown))
      return false;
  }
  return true;
}

static bool is_deep(const Driver *driver, const Stage *stage) {
  return driver->answer->witness.depth > DEEP_DIP * stage->scan.threshold;
}

// What it means to end with states still below the witness. Shallow dips are the usual mark of a flat landscape.
static bool end_rounds(Driver *driver, const Stage *stage, bool stuck) {
  Answer *answer = driver->answer;
  if (driver->found.violators &&
      !damp_witness(&answer->witness, &stage->objective, &answer->solution, driver->options->tolerance, driver->run))
    return false;
  if (driver->options->refine && is_deep(driver, stage))
    answer->stop = !stuck ? STOP_TERMS : answer->witness.depth > STALLING_DIP ? STOP_STALLED : STOP_NONE;
  return true;
}

bool run_rounds(Driver *driver, const Stage *stage) {
  Answer *answer = driver->answer;
  const Objective *objective = &stage->objective;
  double lowest = INFINITY;
  answer->stop = STOP_NONE;
  if (driver->options->refine && objective->rank >= ROUGH_RANK && !run_rough_rounds(driver, stage))
    return false;
  for (int round = 0, idle = 0; round < MOST_ROUNDS; round++) {
    bool settled, grown = false;
    if (!driver_descend(driver, &settled, objective, stage->descent))
      return false;
    if (!driver_going(driver))
      return true;
    idle = answer->solution.value < lowest - LEAST_GAIN * stage->scan.threshold ? 0 : idle + 1;
    lowest = fmin(lowest, answer->solution.value);
    ScanGoal goal = stage->scan;
    goal.effort *= round && !idle ? EFFORT_AFTER_A_GAIN : 1;
    if (!driver_scan(driver, objective, goal))
      return false;
    if (!driver_going(driver))
      return true;
    keep_witness(&answer->witness, objective, &answer->solution, driver->found.depth);
    const bool stuck = idle >= (is_deep(driver, stage) ? 3 : 2);
    if (!stuck && driver->options->refine && driver->found.violators && !driver_grow(driver, &grown))
      return false;
    if (stuck || (settled && !grown))
      return end_rounds(driver, stage, stuck);
  }
  answer->stop = STOP_ITERATIONS;
  return true;
}
