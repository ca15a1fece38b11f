// The two passes of model.h over a program.
#include "tape/enclosure/backward.h"
#include "tape/enclosure/curves.h"
#include "tape/enclosure/spectrum.h"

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
  if (instruction->kind == INSTRUCTION_CURVE) {
    const Mask outside = add_curve(&sum, pass, instruction);
    return outside | finish_model(model, &sum, pass, CURVE_ROUNDING);
  }
  if (instruction->kind == INSTRUCTION_INPUT) {
    add_input(&sum, (const Lane *)enclosure->inputs + (size_t)instruction->input * (2 + pass.axes), pass.axes);
  } else if (instruction->kind == INSTRUCTION_LARGER) {
    add_larger(&sum, pass, instruction);
  } else if (instruction->kind == INSTRUCTION_REPULSION) {
    Lane range[2];
    LANE_SYMBOL(weigh_repulsion)(range, pass, instruction, scratch);
    add_range(&sum, range[0], range[1]);
  }
  add_linear_terms(&sum, pass, instruction);
  add_quadratic_terms(&sum, pass, instruction);
  return finish_model(model, &sum, pass, sum_rounding(instruction));
}

// A weight's radius is in the error of each sum that uses it.
INLINE bool has_model(const Instruction *instruction) {
  return instruction->needed && instruction->kind != INSTRUCTION_WEIGHT;
}

INLINE void bound_with_axes(CellBounds *bounds, const Enclosure *enclosure, double sign, int axes) {
  const Program *program = enclosure->program;
  const double roundings = 4.0 * (program->term_count + program->count + 16); // more than any sum of the backward pass
  const Pass pass = {(Lane *)enclosure->space, program->terms, axes, roundings * DBL_EPSILON};
  Mask failed = {0};
  set_weight(model_of(pass, ONE), lane_of(1), lane_of(0));
  for (int i = 0; i < program->count; i++)
    if (has_model(&program->instructions[i]))
      failed |= forward(pass, enclosure, i);

  Model *output = model_of(pass, program->output);
  Remainder remainder = {0};
  output->adjoint = lane_of(sign);
  for (int i = program->output; i > ONE; i--)
    if (has_model(&program->instructions[i]) && program->instructions[i].kind != INSTRUCTION_FRAME)
      backward(&remainder, pass, &program->instructions[i], model_of(pass, i));

  for (int p = 0; p < axes; p++)
    remainder.quadratic.gradient[p] = sign * output->slope[p];
  const Lane centre = sign * output->centre, drop = least_on_box(&remainder.quadratic, axes);
  const Lane loss = remainder.loss * (1 + pass.backward_rounding) + LEAST_ERROR +
                    4 * DBL_EPSILON * (output->size + lane_abs(drop) + lane_abs(remainder.offset));
  const Lane refined = centre + drop - remainder.offset - loss, plain = centre - outer_reach(output);
  const Lane least = lane_select(refined > plain, refined, plain);
  const Lane at_centre = centre + output->radius + 2 * DBL_EPSILON * output->size;
  for (int lane = 0; lane < LANE_COUNT; lane++) {
    bounds->least[lane] = failed[lane] ? -INFINITY : least[lane];
    bounds->at_centre[lane] = failed[lane] ? INFINITY : at_centre[lane];
    bounds->rounding[lane] = isfinite(remainder.rounding[lane]) ? remainder.rounding[lane] : 0;
  }
}

static void bound(CellBounds *bounds, const Enclosure *enclosure, double sign) {
  if (enclosure->axes == 4)
    bound_with_axes(bounds, enclosure, sign, 4);
  else if (enclosure->axes == 6)
    bound_with_axes(bounds, enclosure, sign, 6);
  else
    bound_with_axes(bounds, enclosure, sign, enclosure->axes);
}

const EnclosureKernel LANE_SYMBOL(enclosure_kernel) = {space_vectors, bound};
