// A lower bound on a quadratic over the box [-1, 1]^axes.
#ifndef QROOF_TAPE_ENCLOSURE_QUADRATIC_H
#define QROOF_TAPE_ENCLOSURE_QUADRATIC_H

#include "tape/enclosure/model.h"

// gradient·x + xᵀ form x. The form is symmetric, and only its lower triangle is given.
typedef struct {
  Lane gradient[MOST_AXES], form[MOST_AXES][MOST_AXES];
} Quadratic;

enum { DESCENT_SWEEPS = 2 };

// Where b t + a t² is least, for t from low to high. At worst it is a rounding error away.
INLINE Lane least_point(Lane a, Lane b, Lane low, Lane high) {
  const Lane vertex = lane_min(high, lane_max(low, -0.5 * b / a));
  return lane_select(a > 0.0, vertex, lane_select(b + a * (low + high) > 0.0, low, high));
}

// The derivative along one axis, without that axis's own square.
INLINE Lane slope_from_others(const Quadratic *quadratic, const Lane *point, int p, int axes) {
  Lane others = {0};
  for (int q = 0; q < axes; q++)
    others += q == p ? lane_of(0) : quadratic->form[p][q] * point[q];
  return quadratic->gradient[p] + 2.0 * others;
}

// Expands about a point y. Each mixed term is at least -|H_pq| (t_p² + t_q²) for t = x - y, or at least 0 if y is on
// faces that fix its sign, and then the axes are independent.
INLINE Lane least_around(const Quadratic *quadratic, const Lane *point, int axes) {
  Lane face[MOST_AXES], least = {0};
  for (int p = 0; p < axes; p++)
    face[p] = lane_where(lane_abs(point[p]) == 1.0, point[p]);
  for (int p = 0; p < axes; p++) {
    const Lane *row = quadratic->form[p];
    const Lane slope = slope_from_others(quadratic, point, p, axes) + 2.0 * row[p] * point[p];
    Lane curvature = row[p];
    for (int q = 0; q < axes; q++)
      curvature -= q == p ? lane_of(0) : lane_where(~(row[q] * face[p] * face[q] > 0.0), lane_abs(row[q]));
    const Lane step = least_point(curvature, slope, -1.0 - point[p], 1.0 - point[p]);
    least += 0.5 * (quadratic->gradient[p] + slope) * point[p] + step * (slope + curvature * step);
  }
  return least;
}

// The centre suits a concave quadratic, and a low point any other. Gives NaN or -∞ if the quadratic is not finite.
INLINE Lane least_on_box(Quadratic *quadratic, int axes) {
  Lane point[MOST_AXES], size = {0};
  for (int p = 0; p < axes; p++) {
    point[p] = lane_of(0);
    size += lane_abs(quadratic->gradient[p]);
    for (int q = 0; q <= p; q++) {
      quadratic->form[q][p] = quadratic->form[p][q];
      size += lane_abs(quadratic->form[p][q]);
    }
  }
  const Lane central = least_around(quadratic, point, axes);
  for (int sweep = 0; sweep < DESCENT_SWEEPS; sweep++)
    for (int p = 0; p < axes; p++)
      point[p] =
          least_point(quadratic->form[p][p], slope_from_others(quadratic, point, p, axes), lane_of(-1), lane_of(1));
  return lane_max(central, least_around(quadratic, point, axes)) - 2048 * DBL_EPSILON * size;
}

#endif
