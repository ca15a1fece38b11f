// The forward rule for a function of one variable.
#ifndef QROOF_TAPE_ENCLOSURE_CURVES_H
#define QROOF_TAPE_ENCLOSURE_CURVES_H

#include "support/lane_math.h"
#include "tape/enclosure/model.h"

// Covers lane_log and lane_exp, which the tests hold to 4 ε, and the few operations around them.
#define CURVE_ROUNDING (32 * DBL_EPSILON)

// The ratio of the ends of a span below which a chord is taken.
#define CHORD_BELOW 0.1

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

// Of those curves.
INLINE bool is_concave(const Curve *curve) {
  return curve->kind == CURVE_ROOT || (curve->kind == CURVE_POWER && curve->exponent < 1);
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

// Also adds the value's size to the sum's.
INLINE Lane curve_at(Sum *sum, Lane x, const Curve *curve) {
  const Taylor there = taylor_at(x, curve);
  const Mask regular = starts_at_zero(curve) ? x > 0.0 : ~(Mask){0};
  sum->size += lane_where(regular, lane_abs(there.value) * there.condition);
  return lane_where(regular, there.value);
}

INLINE Lane polynomial_at(Taylor taylor, Lane step) {
  return taylor.value + step * (taylor.slope + step * taylor.curvature);
}

// The third derivative keeps its sign, so the remainder of Taylor's polynomial about the middle lies between its values
// at the ends. That needs no derivative there, and so holds down to zero. Near zero the chord's slope does better. The
// remainder is then convex or concave, and so is bounded by the ends on one side and by the tangent on the other.
//
// The weight keeps the slope, and the curvature as its bend.
INLINE Mask add_curve(Sum *sum, Pass pass, const Instruction *instruction) {
  const Curve *curve = &instruction->curve;
  const Term term = pass.terms[instruction->first];
  const Model *a = model_of(pass, term.a);
  const Span span = span_of(a, curve);
  const Lane middle = 0.5 * (span.low + span.high), width = span.high - span.low, step = a->centre - middle;
  const Lane first = curve_at(sum, span.low, curve), last = curve_at(sum, span.high, curve);
  const Taylor taylor = taylor_at(middle, curve);
  const Mask straight = starts_at_zero(curve) ? span.low < CHORD_BELOW * span.high : (Mask){0};
  const Taylor fit = {taylor.value, lane_select(straight, (last - first) / width, taylor.slope),
                      lane_where(~straight, taylor.curvature)};
  const Lane left = first - polynomial_at(fit, span.low - middle),
             right = last - polynomial_at(fit, span.high - middle);
  const Lane sag = (is_concave(curve) ? 0.5 : -0.5) * width * lane_abs(taylor.slope - fit.slope);
  const Lane farthest = lane_abs(step) + outer_reach(a) + width, slope = fit.slope + 2.0 * fit.curvature * step;
  const Lane steepest = lane_abs(fit.slope) + 2.0 * lane_abs(fit.curvature) * farthest;
  const Lane cancelled = lane_of(curve->kind == CURVE_XLOGX); // in ln x + 1
  sum->size += taylor.condition * (lane_abs(fit.value) + (steepest + lane_abs(taylor.slope) + cancelled) * farthest);
  sum->centre = polynomial_at(fit, step);
  sum->error = span.deficit * steepest;
  add_range(sum, lane_min(sag, lane_min(left, right)), lane_max(sag, lane_max(left, right)));
  add_change(sum, slope, a, pass.axes);
  add_squared_change(sum, fit.curvature, a);
  set_weight(model_of(pass, term.b), slope, lane_of(0));
  model_of(pass, term.b)->bend = fit.curvature;
  return span.outside;
}

#endif
