// The forward rules for a function of one variable, and for the larger of two.
#ifndef QROOF_TAPE_ENCLOSURE_CURVES_H
#define QROOF_TAPE_ENCLOSURE_CURVES_H

#include "support/lane_math.h"
#include "tape/enclosure/model.h"

// Covers lane_log and lane_exp, which the tests hold to 4 ε, and the few operations around them.
#define CURVE_ROUNDING (32 * DBL_EPSILON)

typedef struct {
  Lane value, slope, curvature; // the last is half the second derivative
  Lane condition;               // multiplies their rounding error
} Taylor;

INLINE Taylor taylor_at(Lane x, const Curve *curve) {
  const Lane one = lane_of(1), reciprocal = 1.0 / x;
  const double p = curve->exponent;
  if (curve->kind == CURVE_RECIPROCAL)
    return (Taylor){reciprocal, -reciprocal * reciprocal, reciprocal * reciprocal * reciprocal, one};
  if (curve->kind == CURVE_ROOT) {
    const Lane root = lane_sqrt(x);
    return (Taylor){root, 0.5 * root * reciprocal, -0.125 * root * reciprocal * reciprocal, one};
  }
  if (curve->kind == CURVE_EXP) {
    const Lane value = lane_exp(x);
    return (Taylor){value, value, 0.5 * value, one};
  }
  const Lane logarithm = lane_log(x);
  if (curve->kind == CURVE_LOG)
    return (Taylor){logarithm, reciprocal, -0.5 * reciprocal * reciprocal, one};
  if (curve->kind == CURVE_XLOGX)
    return (Taylor){x * logarithm, logarithm + 1.0, 0.5 * reciprocal, one};
  const Lane value = lane_exp(p * logarithm), slope = p * value * reciprocal;
  return (Taylor){value, slope, 0.5 * (p - 1) * slope * reciprocal, 1.0 + lane_abs(p * logarithm)};
}

// Whether the curve is 0 at 0, and defined on one side only.
INLINE bool starts_at_zero(const Curve *curve) {
  return curve->kind == CURVE_ROOT || curve->kind == CURVE_XLOGX || (curve->kind == CURVE_POWER && curve->exponent > 0);
}

// The values that an argument takes: from low to high, and up to `deficit` below zero, where it counts as zero.
typedef struct {
  Lane low, high, deficit;
  Mask outside; // some may be outside the domain
} Span;

INLINE Span span_of(const Model *a, const Curve *curve) {
  const Lane reach = outer_reach(a), lowest = a->centre - reach;
  Span span = {lane_max(lane_of(curve->floor), lowest), a->centre + reach};
  if (starts_at_zero(curve)) {
    span.outside = (span.low < -curve->slack) | (span.high < -curve->slack);
    span.deficit = lane_max(-span.low, lane_of(0));
    span.low = lane_where(span.low > LEAST_ERROR, span.low);
    span.high = lane_max(lane_max(-lowest, lane_of(2 * LEAST_ERROR)), span.high);
  } else if (curve->kind != CURVE_EXP) {
    const Mask negative = span.high < (curve->kind == CURVE_RECIPROCAL ? -LEAST_ERROR : -INFINITY);
    span.outside = ~((span.low > LEAST_ERROR) | negative);
  }
  return span;
}

// The curve less its Taylor polynomial about `middle`, at x.
INLINE Lane taylor_remainder(Lane *size, Lane x, Lane middle, Taylor taylor, const Curve *curve) {
  const Taylor there = taylor_at(x, curve);
  const Mask regular = starts_at_zero(curve) ? x > 0.0 : x == x;
  const Lane value = lane_where(regular, there.value), step = x - middle;
  *size += lane_where(regular, lane_abs(value) * there.condition);
  return value - (taylor.value + step * (taylor.slope + step * taylor.curvature));
}

// The third derivative keeps its sign, so the remainder is monotonic and lies between its values at the span's ends.
// That needs no derivative there, and so holds down to zero. The weight keeps the slope, and the curvature as its bend.
INLINE Mask add_curve(Sum *sum, Pass pass, const Instruction *instruction) {
  const Curve *curve = &instruction->curve;
  const Term term = pass.terms[instruction->first];
  const Model *a = model_of(pass, term.a);
  const Span span = span_of(a, curve);
  const Lane middle = 0.5 * (span.low + span.high), step = a->centre - middle;
  const Taylor taylor = taylor_at(middle, curve);
  const Lane left = taylor_remainder(&sum->size, span.low, middle, taylor, curve);
  const Lane right = taylor_remainder(&sum->size, span.high, middle, taylor, curve);
  const Lane farthest = lane_abs(step) + outer_reach(a) + (span.high - span.low);
  const Lane reference = curve->kind == CURVE_XLOGX ? middle : lane_of(0); // ln x + 1 may cancel
  const Lane steepest = lane_abs(taylor.slope) + 2.0 * lane_abs(taylor.curvature) * (farthest + reference);
  const Lane slope = taylor.slope + 2.0 * taylor.curvature * step;
  sum->size += taylor.condition * (lane_abs(taylor.value) + steepest * farthest);
  sum->centre = taylor.value + step * (taylor.slope + step * taylor.curvature) + 0.5 * (left + right);
  sum->error = 0.5 * lane_abs(right - left) + span.deficit * steepest;
  add_change(sum, slope, a, pass.axes);
  add_squared_change(sum, taylor.curvature, a);
  set_weight(model_of(pass, term.b), slope, lane_of(0));
  model_of(pass, term.b)->bend = taylor.curvature;
  return span.outside;
}

// For any share s in [0, 1], max(a, b) - s a - (1 - s) b is max((1 - s) (a - b), s (b - a)). The chord's is taken.
INLINE void add_larger(Sum *sum, Pass pass, const Instruction *instruction) {
  const Term first = pass.terms[instruction->first], second = pass.terms[instruction->first + 1];
  const Model *a = model_of(pass, first.a), *b = model_of(pass, second.a);
  const double c = first.coefficient, d = second.coefficient;
  const Lane lead = c * a->centre - d * b->centre;
  Lane reach = fabs(c) * a->radius + fabs(d) * b->radius + LEAST_ERROR;
  for (int p = 0; p < pass.axes; p++)
    reach += lane_abs(c * a->slope[p] - d * b->slope[p]);
  reach = reach * UPWARD + 4 * DBL_EPSILON * (fabs(c) * a->size + fabs(d) * b->size);
  const Lane share = lane_min(lane_of(1), lane_max(lane_of(0), 0.5 + 0.5 * lead / reach));
  set_weight(model_of(pass, first.b), share, lane_of(0));
  set_weight(model_of(pass, second.b), 1.0 - share, lane_of(0));
  add_range(sum, lane_of(0), lane_max((1.0 - share) * (reach + lead), share * (reach - lead)));
}

#endif
