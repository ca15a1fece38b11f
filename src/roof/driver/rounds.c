#include "roof/driver/rounds.h"

#include "roof/driver/gap.h"
#include "roof/tuning.h"

bool driver_going(const Driver *driver) {
  return !run_is_stopped(driver->run) && driver->best_value > objective_least_foreseen(driver->exact) &&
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

// The deepest goes in last, so that no other disturbs it. Making room moves the old terms by about a new one's share,
// which must not throw them out of a smoothed kink.
bool driver_grow(Driver *driver, bool *grown, const Objective *objective, int count) {
  const double share = objective->width > 0 ? fmin(NEW_SHARE, objective->width) : NEW_SHARE;
  Ensemble *ensemble = &driver->answer->solution.ensemble;
  const Ensemble *minima = &driver->found.minima;
  bool allocated = ensemble_prune(ensemble, driver->exact, TWIN_DISTANCE, LEAST_SHARE);
  const int room = (driver->options->terms ? driver->options->terms : MOST_TERMS) - ensemble->count;
  for (int i = smaller(room, count) - 1; allocated && i >= 0; i--)
    allocated = ensemble_insert(ensemble, ensemble_row(minima, i), minima->constants[i], share, driver->exact);
  *grown = room > 0 && count > 0;
  return run_allocated(driver->run, allocated);
}

// A scan that ran to its end makes the solution's multiplier the witness.
static bool scan_for_witness(Driver *driver, const Stage *stage, ScanGoal goal) {
  if (!driver_scan(driver, &stage->objective, goal))
    return false;
  if (driver_going(driver))
    keep_witness(&driver->answer->witness, &stage->objective, &driver->answer->solution, driver->found.depth);
  return true;
}

// While states lie far below the witness, it is a waste to finish a descent. After a rough one, only dips that stand
// out from the error of its multiplier count. `rough` stays set while there are some, and room for them.
static bool scan_roughly(Driver *driver, const Stage *stage, bool *rough) {
  Answer *answer = driver->answer;
  ScanGoal goal = stage->scan;
  goal.rough = true;
  goal.threshold = fmax(goal.threshold, answer->solution.residual);
  goal.precision = fmax(goal.precision, ROUGH_PRECISION * goal.threshold);
  if (!scan_for_witness(driver, stage, goal))
    return false;
  if (!driver_going(driver))
    return true;
  *rough = driver->found.violators > 0;
  return !*rough || driver_grow(driver, rough, &stage->objective, driver->found.violators);
}

// Terms that crawl along a continuum of minima are too few to fit the state, so more of those minima join them. Terms
// that are still falling into a smoothed kink are left to it: their multiplier is too rough to choose others by.
static int newcomers(const Driver *driver, const Stage *stage, bool crawling) {
  const Findings *found = &driver->found;
  const bool falling = crawling && stage->objective.width > 0 && driver->answer->solution.residual > FALLING_RESIDUAL;
  if (falling || !driver->options->refine)
    return 0;
  return crawling && found->continuum ? found->minima.count : found->violators;
}

static bool is_deep(const Driver *driver, const Stage *stage) {
  return driver->answer->witness.depth > DEEP_DIP * stage->scan.threshold;
}

// What it means to end with states still below the witness. Shallow dips are the usual mark of a flat landscape.
static bool end_rounds(Driver *driver, const Stage *stage, bool stuck) {
  Answer *answer = driver->answer;
  if (driver->found.violators && !damp_witness(&answer->witness, &driver->seeds, &stage->objective, &answer->solution,
                                               driver->options->tolerance, driver->run))
    return false;
  if (driver->options->refine && is_deep(driver, stage))
    answer->stop = !stuck ? STOP_TERMS : answer->witness.depth > STALLING_DIP ? STOP_STALLED : STOP_NONE;
  return true;
}

// How the rounds have gone so far.
typedef struct {
  DescentGoal descent;
  double lowest;
  int count, idle; // the rounds, and the last of them that gained nothing
  bool ended;
  Solution fallback;  // the lowest that settled before new terms joined it; it has no multiplier
  double best_before; // the driver's best value at that time
} Rounds;

static bool keep_fallback(Rounds *rounds, const Driver *driver) {
  const Solution *solution = &driver->answer->solution;
  if (solution->value >= rounds->fallback.value)
    return true;
  rounds->fallback.value = solution->value;
  rounds->best_before = driver->best_value;
  return run_allocated(driver->run, ensemble_copy(&rounds->fallback.ensemble, &solution->ensemble));
}

// Where many decompositions share the exact value, smoothing prefers some, and new terms can crawl towards those for
// ever without any gain in that value.
static bool gains_only_bias(const Rounds *rounds, const Driver *driver, const Stage *stage, double least_gain) {
  const double width = stage->objective.width, gain = rounds->fallback.value - driver->answer->solution.value;
  return width > 0 && gain < BIAS_GAIN_PER_WIDTH * width && driver->best_value > rounds->best_before - least_gain;
}

// A hasty scan ends at its first finds, so it is taken again in full if it turns out to be the last.
static bool scan_again(Driver *driver, const Stage *stage) {
  ScanGoal goal = stage->scan;
  goal.hasty = false;
  return scan_for_witness(driver, stage, goal);
}

// New terms can throw the others off a narrow kink, and the descents may not find the way back. Their witness is then
// worthless, and so are they as the start of the next stage.
static bool fall_back(Driver *driver, const Stage *stage, const Solution *fallback) {
  Solution *solution = &driver->answer->solution;
  return run_allocated(driver->run, ensemble_copy(&solution->ensemble, &fallback->ensemble)) &&
         solution_evaluate(solution, &stage->objective, driver->run) && scan_again(driver, stage);
}

// Scans after a descent, and adds terms or ends the rounds.
static bool scan_fully(Driver *driver, const Stage *stage, Rounds *rounds, bool settled) {
  Answer *answer = driver->answer;
  const double least_gain =
      fmax(LEAST_GAIN * stage->scan.threshold, settled ? 0 : LEAST_CRAWL * driver->options->tolerance);
  const bool futile = !settled && gains_only_bias(rounds, driver, stage, least_gain);
  const int idle = rounds->idle =
      !futile && answer->solution.value < rounds->lowest - least_gain ? 0 : rounds->idle + 1;
  ScanGoal goal = stage->scan;
  goal.effort *= !settled && idle < 2 ? EFFORT_BEFORE_SETTLING : rounds->count && !idle ? EFFORT_AFTER_A_GAIN : 1;
  rounds->lowest = fmin(rounds->lowest, answer->solution.value);
  if (!scan_for_witness(driver, stage, goal))
    return false;
  if (!driver_going(driver))
    return true;
  const bool stuck = idle >= (is_deep(driver, stage) ? 3 : 2);
  const int count = stuck ? 0 : newcomers(driver, stage, !settled && !idle);
  bool grown = false;
  if (count && settled && !keep_fallback(rounds, driver))
    return false;
  if (count && !driver_grow(driver, &grown, &stage->objective, count))
    return false;
  rounds->ended = stuck || (settled && !grown);
  if (!rounds->ended)
    return true;
  const bool spoilt = stuck && (futile || answer->solution.value > rounds->fallback.value + least_gain);
  const bool out_of_terms = count > 0;
  return (!spoilt || fall_back(driver, stage, &rounds->fallback)) && (!out_of_terms || scan_again(driver, stage)) &&
         end_rounds(driver, stage, stuck);
}

static bool repeat_rounds(Driver *driver, const Stage *stage, Rounds *rounds) {
  bool *rough = &rounds->descent.rough, settled;
  *rough = driver->options->refine && stage->objective.rank >= ROUGH_RANK;
  driver->answer->stop = STOP_NONE;
  for (; rounds->count < MOST_ROUNDS; rounds->count++) {
    if (!driver_descend(driver, &settled, &stage->objective, rounds->descent))
      return false;
    *rough &= !settled;
    if (driver_going(driver) &&
        !(*rough ? scan_roughly(driver, stage, rough) : scan_fully(driver, stage, rounds, settled)))
      return false;
    if (rounds->ended || !driver_going(driver))
      return true;
  }
  driver->answer->stop = STOP_ITERATIONS;
  return true;
}

bool run_rounds(Driver *driver, const Stage *stage) {
  Rounds rounds = {stage->descent, .lowest = INFINITY, .fallback.value = INFINITY};
  const bool fine = repeat_rounds(driver, stage, &rounds);
  ensemble_clear(&rounds.fallback.ensemble);
  return fine;
}
