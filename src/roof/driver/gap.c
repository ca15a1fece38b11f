#include "roof/driver/gap.h"

#include "roof/tuning.h"

#include <string.h>

// A descent leaves the witness uncertain by about the square root of its tolerance, or of rounding.
double least_dip(double tolerance) {
  return 1.5 * sqrt(fmax(tolerance, 1e-14));
}

ScanGoal scan_goal(const Objective *objective, double tolerance, double threshold, double effort) {
  return (ScanGoal){
      threshold, threshold / 10,
      fmax(HEIGHT_RESOLUTION, 50 * least_dip(tolerance)) + (objective->width > 0 ? DEEP_DIP * threshold : 0), effort};
}

void keep_witness(Witness *witness, const Objective *objective, const Solution *solution, double depth) {
  witness->value = solution->value;
  witness->depth = depth;
  memcpy(witness->multiplier, solution->multiplier, objective_multiplier_size(objective) * sizeof(Complex));
}

// Infinite if the budget ends the scan. The scan starts from the `known` minima, and adds its own to them, so that no
// dip is lost for want of being found again.
static bool find_depth(double *depth, Ensemble *known, const Objective *objective, const Solution *solution,
                       double tolerance, Run *run) {
  Findings found = {0};
  ScanGoal goal = scan_goal(objective, tolerance, least_dip(tolerance), 1);
  goal.seeds = known;
  const bool fine =
      scan(&found, objective, solution, goal, run) && run_allocated(run, ensemble_append(known, &found.minima));
  ensemble_clear(&found.minima);
  *depth = run_is_stopped(run) ? INFINITY : found.depth;
  return fine;
}

// W becomes W - damping · ρ⁻¹, which lowers tr Wρ by damping · rank.
static void damp(Complex *multiplier, const Objective *objective, double damping) {
  for (size_t j = 0; j < (size_t)objective->rank; j++)
    multiplier[j * objective->side + j] += 2 * damping * objective->inverse_metric[j];
}

// Along an eigenvector of weight λ the multiplier is known only to (gradient / √λ), so for a nearly singular state
// there are deep dips that could never carry weight. Any W gives a valid gap, and a damped one is free of them. What
// remains falls as 1 / damping, which tells the best damping for a second try. Damping only lowers W, so a deeper dip
// under the damped one shows that the earlier scan missed it.
bool damp_witness(Witness *witness, Ensemble *known, const Objective *objective, Solution *solution, double tolerance,
                  Run *run) {
  const int rank = objective->rank;
  double applied = 0, damping = FIRST_DAMPING, depth;
  for (int tries = 0; tries < 2 && objective->roof->state.values[rank - 1] < LIGHT_EIGENVALUE; tries++) {
    if (run_is_stopped(run) || witness->depth < fmax(LARGE_GAP, 3 * damping * rank))
      break;
    damp(solution->multiplier, objective, damping - applied);
    if (!find_depth(&depth, known, objective, solution, tolerance, run))
      return false;
    const bool disproved = isfinite(depth) && depth > witness->depth;
    if (disproved || depth + damping * rank < witness->depth)
      keep_witness(witness, objective, solution, depth + damping * rank);
    applied = damping;
    damping = fmax(damping, sqrt(damping * depth / rank));
  }
  damp(solution->multiplier, objective, -applied);
  return true;
}

bool estimate_gap(Witness *witness, const Objective *objective, Solution *solution, double tolerance, Run *run) {
  Ensemble known = {0};
  double depth;
  bool fine = find_depth(&depth, &known, objective, solution, tolerance, run);
  keep_witness(witness, objective, solution, depth);
  fine = fine && damp_witness(witness, &known, objective, solution, tolerance, run);
  ensemble_clear(&known);
  return fine;
}
