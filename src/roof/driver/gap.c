#include "roof/driver/gap.h"

#include "roof/tuning.h"

#include <string.h>

// A descent leaves the witness uncertain by about the square root of its tolerance, or of rounding.
double least_dip(double tolerance) {
  return 1.5 * sqrt(fmax(tolerance, 1e-14));
}

ScanGoal scan_goal(const Objective *objective, double tolerance, double threshold, double effort, bool collecting) {
  return (ScanGoal){threshold, fmax(HEIGHT_RESOLUTION, 50 * least_dip(tolerance)) + 10 * objective->width, effort,
                    collecting};
}

void keep_witness(Witness *witness, const Objective *objective, const Solution *solution, double gap) {
  witness->gap = gap;
  memcpy(witness->multiplier, solution->multiplier, objective_multiplier_size(objective) * sizeof(Complex));
}

// W becomes W - damping · ρ⁻¹, which lowers tr Wρ by damping · rank.
static void damp(Complex *multiplier, const Objective *objective, double damping) {
  for (size_t j = 0; j < (size_t)objective->rank; j++)
    multiplier[j * objective->side + j] += 2 * damping * objective->inverse_metric[j];
}

// Along an eigenvector of weight λ the multiplier is known only to (gradient / √λ), so for a nearly singular state
// there are deep dips that could never carry weight. Any W gives a valid gap, and a damped one is free of them. What
// remains falls as 1 / damping, which tells the best damping for a second try.
bool damp_witness(Witness *witness, const Objective *objective, Solution *solution, double tolerance, double bias,
                  Run *run) {
  const int rank = objective->rank;
  Findings found = {0};
  double applied = 0, damping = FIRST_DAMPING;
  for (int tries = 0; tries < 2 && objective->roof->state.values[rank - 1] < LIGHT_EIGENVALUE; tries++) {
    if (run_is_stopped(run) || witness->gap - bias < fmax(LARGE_GAP, 3 * damping * rank))
      break;
    damp(solution->multiplier, objective, damping - applied);
    if (!scan(&found, objective, solution, scan_goal(objective, tolerance, least_dip(tolerance), 1, false), run))
      return false;
    if (!run_is_stopped(run) && bias + found.depth + damping * rank < witness->gap)
      keep_witness(witness, objective, solution, bias + found.depth + damping * rank);
    applied = damping;
    damping = fmax(damping, sqrt(damping * found.depth / rank));
  }
  damp(solution->multiplier, objective, -applied);
  return true;
}

bool estimate_gap(Witness *witness, const Objective *objective, Solution *solution, double tolerance, Run *run) {
  Findings found = {0};
  if (!scan(&found, objective, solution, scan_goal(objective, tolerance, least_dip(tolerance), 1, false), run))
    return false;
  keep_witness(witness, objective, solution, run_is_stopped(run) ? INFINITY : found.depth);
  return damp_witness(witness, objective, solution, tolerance, 0, run);
}
