// The backward pass, which bounds the output's e from below by a quadratic form in x. At every step it is at least
//
//     xᵀ H x - offset - loss + Σ_v [adjoint e + (tangent·x) (e + slope·x / 2) - on_remainder |e| - on_change Δ² /
//     reach],
//
// and a step removes the last variable from the sum by its equation in model.h. The second-order terms then end in H
// exactly, and what is lost is of third order in the cell's size wherever the formula is smooth. Much of that is lost
// as multiples of Δ², which also end in H, since the many Δ are never all large at the same x.
#ifndef QROOF_TAPE_ENCLOSURE_BACKWARD_H
#define QROOF_TAPE_ENCLOSURE_BACKWARD_H

#include "tape/enclosure/quadratic.h"

typedef struct {
  Quadratic quadratic;
  Lane offset, loss;
  Lane rounding; // about the part of the loss that is due to it
} Remainder;

// What multiplies the e of the variable being removed.
typedef struct {
  Lane adjoint, tangent[MOST_AXES], on_remainder;
  Lane unsigned_part; // ≥ |tangent·x| + on_remainder
} Multiplier;

// Hands on w e_a.
INLINE void pull_linear(Model *a, Lane w, const Multiplier *multiplier, int axes) {
  a->adjoint += w * multiplier->adjoint;
  a->on_remainder += lane_abs(w) * multiplier->on_remainder;
  for (int p = 0; p < axes; p++)
    a->slope[axes + p] += w * multiplier->tangent[p];
}

// Hands on w e_a, and the adjoint's share of c (slope_b·x) (e_a + slope_a·x / 2).
INLINE void pull_factor(Model *a, Lane w, Lane c, const Model *b, const Multiplier *multiplier, int axes) {
  const Lane share = c * multiplier->adjoint;
  a->adjoint += w * multiplier->adjoint;
  a->on_remainder += lane_abs(w) * multiplier->on_remainder;
  for (int p = 0; p < axes; p++)
    a->slope[axes + p] = a->slope[axes + p] + w * multiplier->tangent[p] + share * b->slope[p];
}

// Hands on a's half of c a b, by 2 |e_a e_b| ≤ radius_b |e_a| + radius_a |e_b|, and likewise for |Δa Δb|.
INLINE void pull_product(Model *a, double c, const Model *b, const Multiplier *multiplier, int axes) {
  pull_factor(a, c * b->centre, lane_of(c), b, multiplier, axes);
  a->on_remainder += 0.5 * lane_abs(c * multiplier->adjoint) * b->radius;
  a->on_change += 0.5 * fabs(c) * multiplier->unsigned_part * b->reach;
}

// Hands on w e_a, and the adjoint's share of c Δa².
INLINE void pull_square(Model *a, Lane w, Lane c, const Multiplier *multiplier, int axes) {
  pull_factor(a, w, 2.0 * c, a, multiplier, axes);
  a->on_remainder += lane_max(lane_of(0), -c * multiplier->adjoint) * a->radius;
}

INLINE void pull_terms(Pass pass, const Instruction *instruction, const Multiplier *multiplier) {
  const Term *term = pass.terms + instruction->first;
  if (instruction->kind == INSTRUCTION_CURVE) {
    const Model *weight = model_of(pass, term->b);
    pull_square(model_of(pass, term->a), weight->centre, weight->bend, multiplier, pass.axes);
    return;
  }
  for (const Term *end = term + instruction->linear; term < end; term++)
    pull_linear(model_of(pass, term->a), term->coefficient * model_of(pass, term->b)->centre, multiplier, pass.axes);
  for (const Term *end = term + instruction->products; term < end; term++) {
    Model *a = model_of(pass, term->a), *b = model_of(pass, term->b);
    pull_product(a, term->coefficient, b, multiplier, pass.axes);
    pull_product(b, term->coefficient, a, multiplier, pass.axes);
  }
  for (const Term *end = term + instruction->squares; term < end; term++) {
    Model *a = model_of(pass, term->a);
    pull_square(a, 2 * term->coefficient * a->centre, lane_of(term->coefficient), multiplier, pass.axes);
  }
}

// Moves the variable's multiple of Δ² into its tangent and its multiple of |e|.
INLINE void start_multiplier(Multiplier *multiplier, const Model *model, int axes) {
  const Lane on_square = model->on_change / model->reach;
  multiplier->adjoint = model->adjoint;
  multiplier->unsigned_part = multiplier->on_remainder = model->on_remainder + on_square * model->radius;
  for (int p = 0; p < axes; p++) {
    multiplier->tangent[p] = model->slope[axes + p] - 2.0 * on_square * model->slope[p];
    multiplier->unsigned_part += lane_abs(multiplier->tangent[p]);
  }
}

// An affine variable ends the chain: its e is rounding, or the radius of an input.
INLINE void backward(Remainder *remainder, Pass pass, const Instruction *instruction, const Model *model) {
  Multiplier multiplier;
  start_multiplier(&multiplier, model, pass.axes);
  const Lane error = instruction->affine ? model->radius : model->error, lost = lane_abs(model->adjoint) * error;
  remainder->offset += model->adjoint * model->offset;
  remainder->loss += lost + multiplier.unsigned_part * (model->bend + error) +
                     4 * pass.backward_rounding * model->on_change * model->reach;
  const bool exact = instruction->affine || instruction->kind == INSTRUCTION_SUM; // but for rounding
  remainder->rounding += exact ? lost : 64 * DBL_EPSILON * lane_abs(model->adjoint) * model->size;
  if (!instruction->affine)
    pull_terms(pass, instruction, &multiplier);
  for (int p = 0; instruction->affine && p < pass.axes; p++)
    for (int q = 0; q <= p; q++)
      remainder->quadratic.form[p][q] +=
          0.25 * (model->slope[p] * multiplier.tangent[q] + model->slope[q] * multiplier.tangent[p]);
}

#endif
