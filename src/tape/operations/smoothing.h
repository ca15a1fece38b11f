// How roots are smoothed: x^p for x ≥ 0 and 0 < p < 1, and |z| as the square root of its square.
//
// Usually that is (x + width²)^p, which keeps a modulus convex. But it lifts every term on the kink by width^2p. At a
// cusp, such as √|z|, this drives terms off the kink at any width that a descent can follow. So a tape with a cusp
// takes forms that keep the zero, and are all but exact wherever x is well beyond width².
#ifndef QROOF_TAPE_OPERATIONS_SMOOTHING_H
#define QROOF_TAPE_OPERATIONS_SMOOTHING_H

#include "support/lane_math.h"
#include "tape/operations/kernel.h"

// At a cusp, x / √(x + width²). Without smoothing, the slope at zero counts as zero.
INLINE Lane smoothed_root(Lane x, Lane *slope, double width, bool cusped) {
  const Lane root = lane_sqrt(x + width * width), reciprocal = lane_where(root > 0.0, 1.0 / root);
  const Lane part = cusped ? x * reciprocal * reciprocal : lane_of(1);
  *slope = (1.0 - 0.5 * part) * reciprocal;
  return root * part;
}

// At a cusp, x (x² + width⁴)^((p - 1) / 2).
INLINE Lane smoothed_power(Lane x, Lane *slope, double exponent, double width, bool cusped) {
  const double square = width * width;
  const Lane base = cusped ? x * x + square * square : x + square;
  const Lane power = lane_exp((cusped ? (exponent - 1) / 2 : exponent) * lane_log(base));
  if (cusped)
    *slope = power * (1.0 + (exponent - 1) * x * x / base);
  else
    *slope = lane_where(base > 0.0, exponent * power / (base + TINY * TINY));
  return cusped ? x * power : power;
}

#endif
