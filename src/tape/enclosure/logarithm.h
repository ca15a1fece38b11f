// The forward rule for the logarithm of a nearly diagonal matrix D + E.
//
// With G = (D + t)^(-1/2) and K = G E G, ln(D + E) - ln D is the integral over t > 0 of G [K - K² (1 + K)⁻¹] G. The
// first part gives E_ij L(D_ii, D_jj), where L(a, b) = (ln a - ln b) / (a - b) falls with a and with b. If ‖K‖ ≤ δ at t
// = 0, and T is the trace of D, then ‖K‖² ≤ δ² T / (T + t). So the second part is at most δ² T L(T, min(D_ii, D_jj)) /
// (1 - δ).
#ifndef QROOF_TAPE_ENCLOSURE_LOGARITHM_H
#define QROOF_TAPE_ENCLOSURE_LOGARITHM_H

#include "tape/enclosure/model.h"

// L, to a few units in the last place, for positive arguments.
INLINE Lane logarithmic_slope(Lane a, Lane b) {
  const Lane low = lane_min(a, b), excess = lane_abs(a - b) / low;
  Lane ratio = {0};
  for (int lane = 0; lane < LANE_COUNT; lane++)
    ratio[lane] = excess[lane] > 0 ? log1p(excess[lane]) / excess[lane] : 1;
  return ratio / low;
}

// The least or the greatest value of a term that is read. The last part is the rounding of the term and of this sum.
INLINE Lane end_of(Pass pass, Term term, double side) {
  const Lane centre = centre_of(pass, term);
  return centre + side * (reach_of(pass, term) * UPWARD + 2 * DBL_EPSILON * lane_abs(centre));
}

// Sets the weight of E_ij, and adds the second part. Returns the lanes in which D + E may not be positive.
INLINE Mask weigh_logarithm(Sum *sum, Pass pass, const Instruction *instruction) {
  const Term *terms = pass.terms + instruction->first, first = terms[1], second = terms[2];
  const Lane first_low = end_of(pass, first, -1), second_low = end_of(pass, second, -1);
  const Lane most = logarithmic_slope(first_low, second_low) * UPWARD;
  const Lane least = logarithmic_slope(end_of(pass, first, 1), end_of(pass, second, 1)) / UPWARD;
  set_weight(model_of(pass, terms->b), 0.5 * (most + least), 0.5 * (most - least) + 2 * DBL_EPSILON * most);
  const Lane trace = end_of(pass, terms[3], 1), square = lane_max(lane_of(0), end_of(pass, terms[4], 1));
  const Lane rest =
      square / (1.0 - lane_sqrt(square)) * trace * logarithmic_slope(trace, lane_min(first_low, second_low)) * UPWARD;
  add_range(sum, -rest, rest);
  return ~((first_low > LEAST_ERROR) & (second_low > LEAST_ERROR) & (square < 0.25));
}

#endif
