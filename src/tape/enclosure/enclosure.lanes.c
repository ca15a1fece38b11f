// The forward and backward passes over a program.
#include "tape/enclosure/backward.h"
#include "tape/enclosure/curves.h"
#include "tape/enclosure/kinks.h"
#include "tape/enclosure/logarithm.h"
#include "tape/enclosure/spectrum.h"
#include "tape/enclosure/trigonometric.h"

#include <string.h>

static size_t space_vectors(const Program *program, int axes) {
  size_t scratch = 0;
  for (int i = 0; i < program->count; i++) {
    const size_t own = LANE_SYMBOL(spectrum_vectors)(&program->instructions[i]);
    scratch = own > scratch ? own : scratch;
  }
  return (size_t)program->count * model_vectors(axes) + scratch;
}

INLINE void add_input(Sum *sum, const Lane *input, int axes) {
  sum->centre = input[0];
  sum->error = input[1];
  for (int p = 0; p < axes; p++) {
    sum->slope[p] = input[2 + p];
    sum->varying += lane_abs(input[2 + p]);
  }
}

// Each term adds at most three numbers to one sum, and ε is two roundings.
INLINE double sum_rounding(const Instruction *instruction) {
  return (2.0 * (instruction->linear + instruction->products + instruction->squares) + 4) * DBL_EPSILON;
}

// Returns the lanes in which the instruction has no model.
INLINE Mask forward(Pass pass, const Enclosure *enclosure, int variable) {
  const Instruction *instruction = &enclosure->program->instructions[variable];
  Model *model = model_of(pass, variable);
  Lane *scratch = (Lane *)model_of(pass, enclosure->program->count);
  if (instruction->kind == INSTRUCTION_FRAME)
    return LANE_SYMBOL(choose_frame)(pass, instruction, variable, scratch);
  Sum sum;
  start_sum(&sum, pass.axes);
  Mask outside = {0};
  if (instruction->kind == INSTRUCTION_CURVE) {
    if (is_trigonometric(&instruction->curve))
      add_trigonometric(&sum, pass, instruction);
    else
      outside = add_curve(&sum, pass, instruction);
    return outside | finish_model(model, &sum, pass, CURVE_ROUNDING);
  }
  if (instruction->kind == INSTRUCTION_INPUT) {
    add_input(&sum, (const Lane *)enclosure->inputs + (size_t)instruction->input * (2 + pass.axes), pass.axes);
  } else if (instruction->kind == INSTRUCTION_LARGER) {
    add_larger(&sum, pass, instruction);
  } else if (instruction->kind == INSTRUCTION_NORM) {
    add_norm(&sum, pass, instruction);
  } else if (instruction->kind == INSTRUCTION_REPULSION) {
    Lane range[2];
    LANE_SYMBOL(weigh_repulsion)(range, pass, instruction, scratch);
    add_range(&sum, range[0], range[1]);
  } else if (instruction->kind == INSTRUCTION_LOGARITHM) {
    outside = weigh_logarithm(&sum, pass, instruction);
  }
  add_linear_terms(&sum, pass, instruction);
  add_quadratic_terms(&sum, pass, instruction);
  return outside | finish_model(model, &sum, pass, sum_rounding(instruction));
}

// A weight's radius is in the error of each sum that uses it.
INLINE bool has_model(const Instruction *instruction) {
  return instruction->needed && instruction->kind != INSTRUCTION_WEIGHT;
}

// The fields of CellBounds.
typedef struct {
  Lane least, at_centre, shortfall, rounding;
} Bounds;

INLINE Bounds bounds_of(Remainder *remainder, Pass pass, const Model *output, double sign, Mask failed) {
  for (int p = 0; p < pass.axes; p++)
    remainder->quadratic.gradient[p] = sign * output->slope[p];
  const Lane centre = sign * output->centre, drop = least_on_box(&remainder->quadratic, pass.axes);
  const Lane loss = remainder->loss * (1 + pass.backward_rounding) + LEAST_ERROR +
                    4 * DBL_EPSILON * (output->size + lane_abs(drop) + lane_abs(remainder->offset));
  const Lane refined = centre + drop - remainder->offset - loss, plain = centre - outer_reach(output);
  return (Bounds){.least = lane_select(failed, lane_of(-INFINITY), lane_select(refined > plain, refined, plain)),
                  .at_centre =
                      lane_select(failed, lane_of(INFINITY), centre + output->radius + 2 * DBL_EPSILON * output->size),
                  .shortfall = lane_where(~failed & (refined > -INFINITY), loss - drop),
                  .rounding = lane_where(remainder->rounding < INFINITY, remainder->rounding)};
}

// The number of axes is given again, as a constant.
INLINE Bounds run_with_axes(Pass pass, const Enclosure *enclosure, double sign, int axes) {
  const Program *program = enclosure->program;
  Mask failed = {0};
  pass.axes = axes;
  set_weight(model_of(pass, ONE), lane_of(1), lane_of(0));
  for (int i = 0; i < program->count; i++)
    if (has_model(&program->instructions[i]))
      failed |= forward(pass, enclosure, i);
  Remainder remainder = {0};
  model_of(pass, program->output)->adjoint = lane_of(sign);
  for (int i = program->output; i > ONE; i--)
    if (has_model(&program->instructions[i]) && program->instructions[i].kind != INSTRUCTION_FRAME)
      backward(&remainder, pass, &program->instructions[i], model_of(pass, i));
  return bounds_of(&remainder, pass, model_of(pass, program->output), sign, failed);
}

static Bounds run(Pass pass, const Enclosure *enclosure, double sign) {
  return pass.axes == 4   ? run_with_axes(pass, enclosure, sign, 4)
         : pass.axes == 6 ? run_with_axes(pass, enclosure, sign, 6)
                          : run_with_axes(pass, enclosure, sign, pass.axes);
}

static void bound(CellBounds *result, const Enclosure *enclosure, double sign, double goal) {
  const Program *program = enclosure->program;
  const double roundings = 4.0 * (program->term_count + program->count + 16); // more than any sum of the backward pass
  Pass pass = {(Lane *)enclosure->space, program->terms, enclosure->axes, .backward_rounding = roundings * DBL_EPSILON};
  Bounds bounds = run(pass, enclosure, sign);
  const Mask wanted = (bounds.least < goal) & (bounds.shortfall > 0.0);
  if (program->kinked && pass.axes && guide_kinks(pass, program, sign, wanted)) {
    pass.guided = true;
    const Bounds second = run(pass, enclosure, sign);
    const Mask better = wanted & (second.least > bounds.least);
    bounds.shortfall = lane_select(better, second.shortfall, bounds.shortfall);
    bounds.rounding = lane_select(better, second.rounding, bounds.rounding);
    bounds.least = lane_select(better, second.least, bounds.least);
  }
  memcpy(result->least, &bounds.least, sizeof(Lane));
  memcpy(result->at_centre, &bounds.at_centre, sizeof(Lane));
  memcpy(result->shortfall, &bounds.shortfall, sizeof(Lane));
  memcpy(result->rounding, &bounds.rounding, sizeof(Lane));
}

const EnclosureKernel LANE_SYMBOL(enclosure_kernel) = {space_vectors, bound};
