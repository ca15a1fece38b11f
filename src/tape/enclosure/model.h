// The model of a variable on a cell, and the forward pass's rule for sums.
//
// Each variable gets v = centre + slope·x + e with |e| ≤ radius. Writing Δa for a - centre, its instruction is
//
//     e_v = Σ w e_a + Σ c Δa Δb + (Σ c Δa² - offset) + r,     |Σ c Δa² - offset| ≤ bend,   |r| ≤ error,
//
// where the w are its derivatives. backward.h then works from that equation.
//
// Rounding. A sum of n products is off by at most n ε times the sum of their sizes, in any order, fused or not. Each
// instruction adds that to its error. It also adds what the backward pass will lose on it, since that pass multiplies
// the error by the size of the adjoint and tangent. No variable may exceed LARGEST_VALUE, so all that underflow can
// lose is less than LEAST_ERROR.
#ifndef QROOF_TAPE_ENCLOSURE_MODEL_H
#define QROOF_TAPE_ENCLOSURE_MODEL_H

#include "support/lanes.h"
#include "tape/enclosure/enclosure.h"

#include <float.h>

#define LARGEST_VALUE 1e100
#define LEAST_ERROR 1e-100
// Lifts a short sum of positive numbers above its exact value.
#define UPWARD (1 + 32 * DBL_EPSILON)

typedef struct {
  Lane centre, radius;
  Lane reach; // ≥ |Δv|
  Lane size;  // |centre| + reach
  Lane offset, bend, error;
  Lane adjoint, on_remainder, on_change; // see backward.h
  Lane slope[];                          // along each axis, followed by the tangent
} Model;

// The state of one evaluation. Functions take it with a constant number of axes, so that their loops unroll.
typedef struct {
  Lane *space;
  const Term *terms;
  int axes;
  bool guided;              // kinks keep the weights that they have
  double backward_rounding; // relative to all that varies in an instruction
} Pass;

// A model being summed.
typedef struct {
  Lane centre, slope[MOST_AXES];
  Lane carried; // ≥ |Σ w e_a + Σ c Δa Δb|
  Lane offset, bend, error;
  Lane size;    // of all that was added
  Lane varying; // the same without the centres' own products
} Sum;

INLINE size_t model_vectors(int axes) {
  return sizeof(Model) / sizeof(Lane) + 2 * (size_t)axes;
}

INLINE Model *model_of(Pass pass, int variable) {
  return (Model *)(pass.space + (size_t)variable * model_vectors(pass.axes));
}

// A bound on |Δv| that survives being added to the centre.
INLINE Lane outer_reach(const Model *model) {
  return model->reach + 2 * DBL_EPSILON * model->size;
}

// These two are of a term without its second factor.
INLINE Lane centre_of(Pass pass, Term term) {
  return term.coefficient * model_of(pass, term.a)->centre;
}

INLINE Lane reach_of(Pass pass, Term term) {
  return fabs(term.coefficient) * outer_reach(model_of(pass, term.a));
}

INLINE void set_weight(Model *weight, Lane centre, Lane radius) {
  weight->centre = centre;
  weight->radius = weight->reach = radius;
  weight->size = lane_abs(centre) + radius;
}

INLINE void start_sum(Sum *sum, int axes) {
  sum->centre = sum->carried = sum->offset = sum->bend = sum->error = sum->size = sum->varying = lane_of(0);
  for (int p = 0; p < axes; p++)
    sum->slope[p] = lane_of(0);
}

// Adds w Δa.
INLINE void add_change(Sum *sum, Lane w, const Model *a, int axes) {
  for (int p = 0; p < axes; p++)
    sum->slope[p] += w * a->slope[p];
  sum->carried += lane_abs(w) * a->radius;
  sum->varying += lane_abs(w) * a->reach;
}

// Adds c Δa², which lies between 0 and c reach².
INLINE void add_squared_change(Sum *sum, Lane c, const Model *a) {
  const Lane half = 0.5 * c * (a->reach * a->reach);
  sum->offset += half;
  sum->bend += lane_abs(half);
}

// Adds a number that lies between the two.
INLINE void add_range(Sum *sum, Lane low, Lane high) {
  sum->centre += 0.5 * (low + high);
  sum->error += 0.5 * (high - low);
  sum->size += lane_abs(low) + lane_abs(high);
}

INLINE void add_linear_terms(Sum *sum, Pass pass, const Instruction *instruction) {
  for (const Term *term = pass.terms + instruction->first, *end = term + instruction->linear; term < end; term++) {
    const Model *a = model_of(pass, term->a), *weight = model_of(pass, term->b);
    const Lane w = term->coefficient * weight->centre;
    sum->centre += w * a->centre;
    sum->size += lane_abs(w) * a->size;
    if (term->b != ONE)
      sum->error += fabs(term->coefficient) * weight->radius * a->size;
    add_change(sum, w, a, pass.axes);
  }
}

INLINE void add_quadratic_terms(Sum *sum, Pass pass, const Instruction *instruction) {
  const Term *term = pass.terms + instruction->first + instruction->linear;
  for (const Term *end = term + instruction->products; term < end; term++) {
    const Model *a = model_of(pass, term->a), *b = model_of(pass, term->b);
    const double c = term->coefficient;
    sum->centre += c * a->centre * b->centre;
    sum->size += fabs(c) * a->size * b->size;
    const Lane mixed = fabs(c) * a->reach * b->reach;
    sum->carried += mixed;
    sum->varying += mixed;
    add_change(sum, c * b->centre, a, pass.axes);
    add_change(sum, c * a->centre, b, pass.axes);
  }
  for (const Term *end = term + instruction->squares; term < end; term++) {
    const Model *a = model_of(pass, term->a);
    const double c = term->coefficient;
    sum->centre += c * a->centre * a->centre;
    sum->size += fabs(c) * a->size * a->size;
    add_squared_change(sum, lane_of(c), a);
    add_change(sum, 2 * c * a->centre, a, pass.axes);
  }
}

// `rounding` is relative to the sum's size. Returns the lanes in which the model is of no use.
INLINE Mask finish_model(Model *model, const Sum *sum, Pass pass, double rounding) {
  Lane spread = {0};
  for (int p = 0; p < pass.axes; p++) {
    model->slope[p] = sum->slope[p];
    model->slope[pass.axes + p] = lane_of(0);
    spread += lane_abs(sum->slope[p]);
  }
  model->centre = sum->centre + sum->offset;
  model->offset = sum->offset;
  model->bend = sum->bend;
  model->error = sum->error + rounding * (sum->size + sum->error) +
                 pass.backward_rounding * (sum->varying + 2.0 * sum->bend) + LEAST_ERROR;
  model->radius = (sum->carried + sum->bend + model->error) * UPWARD;
  model->reach = (spread + model->radius) * UPWARD;
  model->size = lane_abs(model->centre) + model->reach;
  model->adjoint = model->on_remainder = model->on_change = lane_of(0);
  return ~(model->size < LARGEST_VALUE);
}

#endif
