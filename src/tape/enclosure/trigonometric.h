// The forward rule for the sine, the cosine and the arctangent: Taylor's polynomial with Lagrange's remainder.
#ifndef QROOF_TAPE_ENCLOSURE_TRIGONOMETRIC_H
#define QROOF_TAPE_ENCLOSURE_TRIGONOMETRIC_H

#include "tape/enclosure/curves.h"

INLINE bool is_trigonometric(const Curve *curve) {
  return curve->kind >= CURVE_SIN;
}

INLINE Taylor trigonometric_at(Lane x, CurveKind kind) {
  Lane value = {0}, slope = {0};
  for (int lane = 0; lane < LANE_COUNT; lane++) {
    const double at = x[lane];
    value[lane] = kind == CURVE_SIN ? sin(at) : kind == CURVE_COS ? cos(at) : atan(at);
    slope[lane] = kind == CURVE_SIN ? cos(at) : kind == CURVE_COS ? -sin(at) : 1 / (1 + at * at);
  }
  return (Taylor){value, slope, kind == CURVE_ATAN ? -(x * slope) * slope : -0.5 * value};
}

// The third derivative is at most 1, or for the arctangent 2 (1 + x²)^(-3/2). Where that says less than the function's
// range does, the range is taken.
INLINE void add_trigonometric(Sum *sum, Pass pass, const Instruction *instruction) {
  const Term term = pass.terms[instruction->first];
  const Model *a = model_of(pass, term.a);
  const bool is_atan = instruction->curve.kind == CURVE_ATAN;
  const Lane reach = outer_reach(a), nearest = lane_max(lane_of(0), lane_abs(a->centre) - reach);
  const Lane step = is_atan ? reach / lane_sqrt(1.0 + nearest * nearest) : reach;
  const Lane cubic = step * step * step * (is_atan ? UPWARD / 3 : UPWARD / 6);
  const Mask narrow = cubic < 1.0;
  const Taylor taylor = trigonometric_at(a->centre, instruction->curve.kind);
  const Lane slope = lane_where(narrow, taylor.slope), curvature = lane_where(narrow, taylor.curvature);
  const Lane remainder = lane_select(narrow, cubic, lane_of(is_atan ? 1.571 : 1));
  sum->centre = lane_where(narrow, taylor.value);
  sum->size = lane_abs(sum->centre) + reach * (lane_abs(slope) + reach * lane_abs(curvature));
  add_range(sum, -remainder, remainder);
  add_change(sum, slope, a, pass.axes);
  add_squared_change(sum, curvature, a);
  set_weight(model_of(pass, term.b), slope, lane_of(0));
  model_of(pass, term.b)->bend = curvature;
}

#endif
