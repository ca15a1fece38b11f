// The forward rules for the larger of two values and for a norm. Each is the most of a family of linear functions, any
// of which bounds it from below. Where a least value lies on the kink, only the one with the right Lagrange multiplier
// has an error of second order, so a first pass guesses, and `guide_kinks` may choose better for a second.
#ifndef QROOF_TAPE_ENCLOSURE_KINKS_H
#define QROOF_TAPE_ENCLOSURE_KINKS_H

#include "tape/enclosure/model.h"

// A norm is taken as the root of its square if its centre is so many times its reach from the kink.
#define SMOOTH_DISTANCE 4.0

enum { GUIDING_SWEEPS = 4 };

// Whether the kink is near, in each lane. The first weight keeps that in its bend.
INLINE Mask is_near(Pass pass, const Instruction *instruction) {
  return model_of(pass, pass.terms[instruction->first].b)->bend != 0.0;
}

INLINE void set_near(Pass pass, const Instruction *instruction, Mask near) {
  model_of(pass, pass.terms[instruction->first].b)->bend = lane_where(near, lane_of(1));
}

INLINE Lane slope_of(Pass pass, Term term, int axis) {
  return term.coefficient * model_of(pass, term.a)->slope[axis];
}

INLINE Lane clamped_share(Lane share) {
  return lane_min(lane_of(1), lane_max(lane_of(0), share));
}

// For any share s in [0, 1], max(a, b) - s a - (1 - s) b is max((1 - s) (a - b), s (b - a)). The guess is the chord.
INLINE void add_larger(Sum *sum, Pass pass, const Instruction *instruction) {
  const Term first = pass.terms[instruction->first], second = pass.terms[instruction->first + 1];
  const Model *a = model_of(pass, first.a), *b = model_of(pass, second.a);
  const double c = fabs(first.coefficient), d = fabs(second.coefficient);
  const Lane lead = centre_of(pass, first) - centre_of(pass, second);
  Lane reach = c * a->radius + d * b->radius + LEAST_ERROR;
  for (int p = 0; p < pass.axes; p++)
    reach += lane_abs(slope_of(pass, first, p) - slope_of(pass, second, p));
  reach = reach * UPWARD + 4 * DBL_EPSILON * (c * a->size + d * b->size);
  const Lane share = clamped_share(pass.guided ? model_of(pass, first.b)->centre : 0.5 + 0.5 * lead / reach);
  set_weight(model_of(pass, first.b), share, lane_of(0));
  set_weight(model_of(pass, second.b), 1.0 - share, lane_of(0));
  set_near(pass, instruction, lane_abs(lead) < reach);
  add_range(sum, lane_of(0), lane_max((1.0 - share) * (reach + lead), share * (reach - lead)));
}

// Scales the weights of so many terms into the unit ball.
INLINE void shorten_direction(Pass pass, const Term *terms, int count) {
  Lane square = {0};
  for (int i = 0; i < count; i++)
    square += model_of(pass, terms[i].b)->centre * model_of(pass, terms[i].b)->centre;
  const Lane factor = 1.0 / lane_max(lane_of(1), lane_sqrt(square) * (1 + (count + 4) * DBL_EPSILON));
  for (int i = 0; i < count; i++)
    set_weight(model_of(pass, terms[i].b), factor * model_of(pass, terms[i].b)->centre, lane_of(0));
}

// The terms are the elements of a vector a, and then the root of its square, which serves far from the kink. Near it,
// for any |u| ≤ 1 and m > 0, the norm exceeds u·a by 0 to (|a - m u|² / m + m (1 - |u|²)) / 2.
INLINE void add_norm(Sum *sum, Pass pass, const Instruction *instruction) {
  const Term *terms = pass.terms + instruction->first;
  const int count = instruction->linear - 1;
  Lane centres = lane_of(LEAST_ERROR * LEAST_ERROR), reaches = centres, offsets = centres, weights = {0};
  for (int i = 0; i < count; i++) {
    centres += centre_of(pass, terms[i]) * centre_of(pass, terms[i]);
    reaches += reach_of(pass, terms[i]) * reach_of(pass, terms[i]);
  }
  const Mask near = centres < SMOOTH_DISTANCE * SMOOTH_DISTANCE * reaches;
  const Lane scale = 1.0 / lane_sqrt(centres), m = lane_sqrt(centres + reaches);
  for (int i = 0; i < count; i++) {
    Model *weight = model_of(pass, terms[i].b);
    weight->centre = lane_where(near, pass.guided ? weight->centre : scale * centre_of(pass, terms[i]));
  }
  shorten_direction(pass, terms, count);
  for (int i = 0; i < count; i++) {
    const Lane u = model_of(pass, terms[i].b)->centre, offset = centre_of(pass, terms[i]) - m * u;
    offsets += offset * offset;
    weights += u * u;
  }
  const Lane distance = lane_sqrt(offsets) + lane_sqrt(reaches);
  const Lane most = 0.5 * (distance * distance / m + m * (1.0 - weights)) + 16.0 * (count + 4) * DBL_EPSILON * m;
  set_weight(model_of(pass, terms[count].b), lane_where(~near, lane_of(1)), lane_of(0));
  set_near(pass, instruction, near);
  add_range(sum, lane_of(0), lane_where(near, most));
}

// The rest only chooses weights, so no proof depends on it. It raises the bound's centre less |gradient|² / 2τ, one
// weight at a time.
typedef struct {
  Lane gradient[MOST_AXES];
  Lane tau;
} Guide;

// Moves a weight that multiplies the difference of two terms. Returns its new value.
INLINE Lane better_weight(const Guide *guide, Pass pass, Term first, Term second, Lane adjoint) {
  Lane along = guide->tau * (centre_of(pass, first) - centre_of(pass, second)), length = lane_of(LEAST_ERROR);
  for (int p = 0; p < pass.axes; p++) {
    const Lane slope = slope_of(pass, first, p) - slope_of(pass, second, p);
    along -= guide->gradient[p] * slope;
    length += adjoint * slope * slope;
  }
  return model_of(pass, first.b)->centre + along / length;
}

// Adds a multiple of the linear terms' slopes to the gradient.
INLINE void add_to_gradient(Guide *guide, Pass pass, const Term *terms, int count, Lane factor) {
  for (int i = 0; i < count; i++)
    for (int p = 0; p < pass.axes; p++)
      guide->gradient[p] += factor * model_of(pass, terms[i].b)->centre * slope_of(pass, terms[i], p);
}

INLINE void guide_kink(Guide *guide, Pass pass, const Instruction *instruction, Lane adjoint, Mask active) {
  const Term *terms = pass.terms + instruction->first;
  const bool is_norm = instruction->kind == INSTRUCTION_NORM;
  const int count = instruction->linear - is_norm;
  Guide next = *guide;
  add_to_gradient(&next, pass, terms, count, -adjoint);
  for (int i = 0; i < instruction->linear - 1; i++) {
    const Lane better = better_weight(guide, pass, terms[i], is_norm ? (Term){0} : terms[1], adjoint);
    Model *weight = model_of(pass, terms[i].b);
    weight->centre = lane_select(active, is_norm ? better : clamped_share(better), weight->centre);
  }
  if (is_norm)
    shorten_direction(pass, terms, count);
  else
    model_of(pass, terms[1].b)->centre = 1.0 - model_of(pass, terms[0].b)->centre;
  add_to_gradient(&next, pass, terms, count, adjoint);
  *guide = next;
}

// After a backward pass, chooses the weights of the kinks that are near and convex in the wanted lanes. Returns
// whether there are any.
static bool guide_kinks(Pass pass, const Program *program, double sign, Mask wanted) {
  Guide guide = {0};
  bool any = true;
  for (int p = 0; p < pass.axes; p++)
    guide.gradient[p] = sign * model_of(pass, program->output)->slope[p];
  for (int sweep = 0; any && sweep < GUIDING_SWEEPS; sweep++) {
    any = false;
    for (int i = 0; i < program->output; i++) {
      const Instruction *at = &program->instructions[i];
      if (!at->needed || (at->kind != INSTRUCTION_LARGER && at->kind != INSTRUCTION_NORM))
        continue;
      const Mask active = wanted & is_near(pass, at) & (model_of(pass, i)->adjoint > 0.0);
      if (lane_any(active))
        guide_kink(&guide, pass, at, model_of(pass, i)->adjoint, active);
      any |= lane_any(active);
    }
    guide.tau = lane_sqrt(lanes_dot(guide.gradient, guide.gradient, pass.axes) / (double)pass.axes);
  }
  return any;
}

#endif
