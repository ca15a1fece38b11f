// The default search: descend, add the states that lie below the witness, and descend again, with any kinks smoothed
// less and less.
#include "roof/descent/descent.h"
#include "roof/driver/conclude.h"
#include "roof/driver/gap.h"
#include "roof/driver/method.h"
#include "roof/driver/start.h"
#include "roof/tuning.h"

#include <string.h>

typedef struct {
  Answer *answer;
  const Objective *exact;
  const RoofOptions *options;
  Run *run;
  Findings found;
  // The best exact decomposition so far. Smoothing and new terms can both make a later one worse.
  Ensemble best;
  double best_value;
  double bias; // how far smoothing moves the present value
} Refinement;

typedef struct {
  Objective objective;
  DescentGoal descent;
  double threshold; // the least dip that is worth a round
  double effort;    // of a scan
} Stage;

static bool going(const Refinement *refinement) {
  return !run_is_stopped(refinement->run) &&
         refinement->best_value > objective_floor(refinement->exact) + refinement->options->tolerance;
}

static bool note_solution(Refinement *refinement, const Objective *objective) {
  Solution *solution = &refinement->answer->solution;
  const bool smoothed = objective->width > 0;
  if (smoothed && !solution_evaluate(solution, refinement->exact, refinement->run))
    return false;
  const double exact = solution->value;
  if (smoothed && !solution_evaluate(solution, objective, refinement->run))
    return false;
  refinement->bias = fabs(solution->value - exact);
  if (exact >= refinement->best_value)
    return true;
  refinement->best_value = exact;
  return run_allocated(refinement->run, ensemble_copy(&refinement->best, &solution->ensemble));
}

static bool descend_and_note(Refinement *refinement, bool *settled, const Stage *stage) {
  return descend(&refinement->answer->solution, settled, &stage->objective, stage->descent, refinement->run) &&
         note_solution(refinement, &stage->objective);
}

static bool scan_stage(Refinement *refinement, const Stage *stage, double effort, bool collecting) {
  const ScanGoal goal =
      scan_goal(&stage->objective, refinement->options->tolerance, stage->threshold, effort, collecting);
  return scan(&refinement->found, &stage->objective, &refinement->answer->solution, goal, refinement->run);
}

static bool add_violators(Ensemble *ensemble, bool *grown, const Ensemble *violators, const Objective *objective,
                          int most_terms) {
  if (!ensemble_prune(ensemble, objective, TWIN_DISTANCE, LEAST_SHARE))
    return false;
  const int room = (most_terms ? most_terms : MOST_TERMS) - ensemble->count;
  for (int i = 0; i < smaller(room, violators->count); i++) {
    Complex *row = ensemble_add(ensemble, objective->columns, violators->constants[i]);
    if (!row)
      return false;
    memcpy(row, ensemble_row(violators, i), (size_t)objective->columns * sizeof *row);
    scale_vector(row, (size_t)objective->rank, sqrt(NEW_SHARE / row_share(row, objective)));
  }
  *grown = room > 0;
  return true;
}

// What it means to end with states still below the witness. Shallow dips are the usual mark of a flat landscape.
static Stop unmet_dip(double dip, bool deep, bool stuck) {
  return !deep ? STOP_NONE : !stuck ? STOP_TERMS : dip > STALLING_DIP ? STOP_STALLED : STOP_NONE;
}

// Alternates descents and scans until neither gains. A round that gains shows that there are local minima, so the next
// scan looks twice as hard.
static bool refine(Refinement *refinement, const Stage *stage) {
  Answer *answer = refinement->answer;
  Solution *solution = &answer->solution;
  const Ensemble *violators = &refinement->found.violators;
  double lowest = INFINITY;
  answer->stop = STOP_NONE;
  for (int round = 0, idle = 0; round < MOST_ROUNDS; round++) {
    bool settled, grown = false;
    if (!descend_and_note(refinement, &settled, stage))
      return false;
    if (!going(refinement))
      return true;
    idle = solution->value < lowest - 1e-4 * stage->threshold ? 0 : idle + 1;
    lowest = fmin(lowest, solution->value);
    if (!scan_stage(refinement, stage, stage->effort * (round && !idle ? 2 : 1), refinement->options->refine))
      return false;
    if (run_is_stopped(refinement->run))
      return true;
    const double dip = refinement->found.depth;
    keep_witness(&answer->witness, &stage->objective, solution, dip + refinement->bias);
    const bool deep = dip > 100 * stage->threshold, stuck = idle >= (deep ? 3 : 2);
    if (!stuck && violators->count &&
        !run_allocated(refinement->run, add_violators(&solution->ensemble, &grown, violators, &stage->objective,
                                                      refinement->options->terms)))
      return false;
    if (stuck || (settled && !grown)) {
      if (!damp_witness(&answer->witness, &stage->objective, solution, refinement->options->tolerance, refinement->bias,
                        refinement->run))
        return false;
      const double left = answer->witness.gap - refinement->bias;
      answer->stop = violators->count ? unmet_dip(left, left > 100 * stage->threshold, stuck) : STOP_NONE;
      return true;
    }
  }
  answer->stop = STOP_ITERATIONS;
  return true;
}

// Follows the minimum to a smaller width. If refinement left no dip, a short scan can show that the gap has shrunk.
static bool sharpen(Refinement *refinement, const Stage *stage, bool scanning) {
  Answer *answer = refinement->answer;
  bool settled;
  if (!descend_and_note(refinement, &settled, stage))
    return false;
  if (!scanning || !going(refinement) || answer->witness.gap < stage->threshold / 2)
    return true;
  if (!scan_stage(refinement, stage, stage->effort, false))
    return false;
  if (!run_is_stopped(refinement->run) && refinement->found.depth + refinement->bias < answer->witness.gap)
    keep_witness(&answer->witness, &stage->objective, &answer->solution, refinement->found.depth + refinement->bias);
  return true;
}

// Light eigenvectors make room for terms far from all the others, whose basins are small, so they call for more starts.
static Stage exact_stage(const Objective *objective, double tolerance) {
  return (Stage){*objective,
                 {tolerance, 2000},
                 least_dip(tolerance),
                 objective->roof->state.values[objective->rank - 1] < 1e-4 ? 4 : 1};
}

// The value's error goes as the square of the last width at which the descent converged, so the early stages get the
// iterations, and the last ones only pull the terms onto their kinks. Wells that the first width hides appear in the
// next few, which scan hardest.
static Stage smoothed_stage(const Objective *objective, double tolerance, int decade) {
  const double width = pow(0.1, decade);
  return (Stage){objective_smoothed(objective, width),
                 {fmax(tolerance, 1e-8 * width), decade < LAST_SCANNING_DECADE ? 3000 : 1000},
                 .threshold = fmax(0.1 * width, 7 * least_dip(tolerance)),
                 .effort = decade > FIRST_DECADE && decade <= LAST_REFINING_DECADE ? 3 : 0.5};
}

static bool anneal(Refinement *refinement, int first_decade) {
  bool clean = false;
  for (int decade = first_decade; decade <= UTMOST_DECADE && (isinf(refinement->best_value) || going(refinement));
       decade++) {
    if (decade > LAST_DECADE && refinement->bias < NEGLIGIBLE_BIAS)
      break;
    const Stage stage = smoothed_stage(refinement->exact, refinement->options->tolerance, decade);
    const bool refining = decade <= LAST_REFINING_DECADE;
    if (!(refining ? refine(refinement, &stage) : sharpen(refinement, &stage, clean && decade <= LAST_SCANNING_DECADE)))
      return false;
    clean = refining ? refinement->answer->witness.gap - refinement->bias < 2 * stage.threshold : clean;
  }
  return true;
}

// A pure state has nothing to smooth, and wide smoothing would forget a start.
static bool improve(Refinement *refinement) {
  const Objective *objective = refinement->exact;
  const bool started = refinement->options->start;
  if (started && !(solution_evaluate(&refinement->answer->solution, objective, refinement->run) &&
                   note_solution(refinement, objective)))
    return false;
  if (objective->formula->tape->kinked && objective->columns > 1)
    return anneal(refinement, FIRST_DECADE + started);
  const Stage stage = exact_stage(objective, refinement->options->tolerance);
  return refine(refinement, &stage);
}

static bool search(Answer *answer, Objective *objective, const RoofOptions *options, Run *run) {
  Refinement refinement = {answer, objective, options, run, .best_value = INFINITY};
  Ensemble *ensemble = &answer->solution.ensemble;
  const bool fine = run_allocated(run, start_ensemble(ensemble, objective, options, &run->random)) &&
                    improve(&refinement) && run_allocated(run, ensemble_copy(ensemble, &refinement.best)) &&
                    conclude(&answer->solution, objective, run);
  ensemble_clear(&refinement.found.violators);
  ensemble_clear(&refinement.best);
  return fine;
}

static double bytes(const Roof *roof, const RoofOptions *options, int terms) {
  return descent_bytes(roof, terms);
}

const Method refined_method = {starting_terms, bytes, search, .divides_descent = true, .ends_at_floor = true};
