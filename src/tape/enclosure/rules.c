#include "tape/enclosure/rules.h"

static Scalars scalars_of(const Tape *tape, Scalar *const *values, Operand operand) {
  return (Scalars){values[operand.node], operand.rows, operand.columns, operand.rows * operand.columns,
                   tape_traits(tape, operand)};
}

static void apply_rule(Program *program, const Tape *tape, Scalar *const *values, int index) {
  const Node *node = &tape->nodes[index];
  if (!node->operation->enclose) {
    PROGRAM_FAIL(program, "%s has no enclosure rule", node->operation->label);
    return;
  }
  node->operation->enclose(
      &(Expansion){.program = program,
                   .node = node,
                   .out = scalars_of(tape, values, (Operand){index, node->rows, node->columns}),
                   .a = scalars_of(tape, values, node->operands[0]),
                   .b = node->operation->arity > 1 ? scalars_of(tape, values, node->operands[1]) : (Scalars){0}});
}

static void enclose_node(Program *program, const Tape *tape, Scalar **values, int index) {
  const Node *node = &tape->nodes[index];
  const size_t size = (size_t)node->rows * node->columns;
  values[index] = program_scalars(program, size);
  if (values[index] && node->operation)
    apply_rule(program, tape, values, index);
  for (size_t i = 0; values[index] && !node->operation && i < size; i++)
    values[index][i] = scalar_constant(((const Complex *)node->table.data)[i]);
}

static double needed_elements(const Tape *tape) {
  double elements = 0;
  for (const Node *node = tape->nodes; node < tape->nodes + tape->count; node++)
    elements += node->needed ? (double)node->rows * node->columns : 0;
  return elements;
}

Real enclose_tape(Program *program, const Tape *tape, Scalar *const *inputs) {
  enum { MOST_ENCLOSED_ELEMENTS = 1 << 21 };
  Scalar **values = ARENA_ARRAY(&program->arena, Scalar *, tape->count);
  if (!values)
    PROGRAM_FAIL(program, "not enough memory");
  if (needed_elements(tape) > MOST_ENCLOSED_ELEMENTS)
    PROGRAM_FAIL(program, "the formula is too large to enclose: the limit is %d elements", MOST_ENCLOSED_ELEMENTS);
  if (!values || program->failed)
    return real_constant(0);
  for (int i = 0; i < tape->input_count; i++)
    values[tape->inputs[i]] = inputs[i];
  for (int i = 0; i < tape->count && !program->failed; i++)
    if (tape->nodes[i].needed && !values[i])
      enclose_node(program, tape, values, i);
  return program->failed ? real_constant(0) : values[tape->output]->re;
}
