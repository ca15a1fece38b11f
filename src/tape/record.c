#include "tape/record.h"

// Wider than the rounding at the sample, because other states may give larger values.
static double slack_of(const Matrix *operand) {
  return ROUNDING_SLACK * matrix_scale(operand);
}

static bool check_values(const Call *call, const Matrix *result, Failure *failure) {
  const Operation *operation = call->operation;
  if (operation->check && !operation->check(call, result, failure))
    return false;
  return matrix_is_finite(result) ||
         FAIL(failure,
              "this step (%s) gives NaN or infinity; look for a division by zero or a logarithm of zero, "
              "and write q.xlogx(x) for x ln x",
              operation->label);
}

// Appends a step that leaves the value of its operand as it is.
static int pass_through(Tape *tape, const char *name, Operand operand, bool real, const Matrix *sample,
                        Failure *failure) {
  if (operand.node == NO_NODE)
    return NO_NODE;
  Node node = tape_unary_node(tape, name, operand, real);
  node.slack = slack_of(sample);
  return tape_append(tape, node, failure);
}

// `check` names the step to use if the operand is not known to be real.
static int as_real(Tape *tape, Operand operand, const char *check, const Matrix *sample, Failure *failure) {
  if (tape->nodes[operand.node].real)
    return operand.node;
  return pass_through(tape, tape_traits(tape, operand) & IS_REAL ? "real" : check, operand, true, sample, failure);
}

static int as_complex(Tape *tape, Operand operand, const Matrix *sample, Failure *failure) {
  return tape->nodes[operand.node].real ? pass_through(tape, "widen", operand, false, sample, failure) : operand.node;
}

static int as_hermitian(Tape *tape, Operand operand, const Matrix *sample, Failure *failure) {
  const bool known = tape_traits(tape, operand) & IS_HERMITIAN;
  operand.node = as_complex(tape, operand, sample, failure);
  return known ? operand.node : pass_through(tape, "require_hermitian", operand, false, sample, failure);
}

// Only the real branch of a root is smoothed, so it is tried for any operand that is real on the sample.
static bool takes_real_branch(const Tape *tape, Operand operand, const Matrix *sample) {
  return tape_traits(tape, operand) & IS_REAL || (!tape->assumes_nothing && matrix_is_real(sample));
}

static int in_domain(Tape *tape, Domain domain, Operand operand, const Matrix *sample, bool all_real,
                     Failure *failure) {
  if (domain == TAKES_REAL)
    return as_real(tape, operand, "require_real", sample, failure);
  if (domain == TAKES_NONNEGATIVE && takes_real_branch(tape, operand, sample))
    return as_real(tape, operand, "assume_real", sample, failure);
  if (domain == TAKES_HERMITIAN)
    return as_hermitian(tape, operand, sample, failure);
  if (domain == TAKES_COMPLEX || (domain == TAKES_ALIKE && !all_real))
    return as_complex(tape, operand, sample, failure);
  return operand.node;
}

static bool settle_operands(Node *node, Tape *tape, const Call *call, const int nodes[2], Failure *failure) {
  const int arity = call->operation->arity;
  bool all_real = true;
  for (int i = 0; i < arity; i++) {
    const Matrix *operand = call->operands[i];
    const int source = nodes[i] == NO_NODE ? tape_add_constant(tape, operand, failure) : nodes[i];
    if (source == NO_NODE)
      return false;
    node->operands[i] = (Operand){source, operand->shape.rows, operand->shape.columns};
    all_real &= tape->nodes[source].real;
  }
  node->real = true;
  for (int i = 0; i < arity; i++) {
    Operand *operand = &node->operands[i];
    operand->node = in_domain(tape, call->operation->domain, *operand, call->operands[i], all_real, failure);
    if (operand->node == NO_NODE)
      return false;
    node->real &= tape->nodes[operand->node].real;
  }
  return true;
}

// How far the sample lies from the kink. That of a maximum is where its arguments meet, whatever their common offset.
static double kink_distance(const Call *call) {
  const Matrix *a = call->operands[0], *b = call->operands[1];
  if (call->operation->domain != TAKES_REAL)
    return matrix_magnitude(a);
  const Complex *rivals = b ? b->data : a->data;
  const size_t a_step = matrix_size(a) > 1, b_step = b && matrix_size(b) > 1;
  double distance = 0;
  for (size_t i = 0; i < matrix_size(b_step ? b : a); i++)
    distance = fmax(distance, fabs(creal(a->data[i * a_step] - rivals[i * b_step])));
  return distance;
}

// Widths suit arguments of order one. For much smaller or larger ones they scale along.
static double kink_scale(const Call *call, const Matrix *result) {
  const Operation *operation = call->operation;
  const bool smooth_power = operation->parameter == NUMBER_PARAMETER && (call->number >= 1 || call->number <= 0);
  if (!operation->kink_degree || smooth_power)
    return 0;
  const double scale = operation->arity == 2 ? result->scale : matrix_scale(call->operands[0]);
  const double distance = kink_distance(call), typical = distance > 0 ? fmin(distance, scale) : scale;
  const double size = operation->kink_degree == 2 ? sqrt(typical) : typical;
  return size < 1e-2 ? size / 1e-2 : size > 4 ? size / 4 : 1;
}

int tape_record(Tape *tape, const Call *call, const int nodes[2], const Matrix *result, Failure *failure) {
  const Operation *operation = call->operation;
  Node node = {.operation = operation,
               .rows = result->shape.rows,
               .columns = result->shape.columns,
               .number = call->view ? axes_size(&call->view->summed) : call->number,
               .kink_scale = kink_scale(call, result),
               .slack = slack_of(call->operands[0])};
  if (!check_values(call, result, failure) || !settle_operands(&node, tape, call, nodes, failure))
    return NO_NODE;
  if (operation->range != GIVES_ALIKE)
    node.real = operation->range == GIVES_REAL;
  if (operation->prepare)
    node.table = operation->prepare(&tape->arena, call);
  return tape_append(tape, node, failure);
}

bool tape_finish(Tape *tape, int output, const Matrix *sample, Failure *failure) {
  output = as_real(tape, (Operand){output, 1, 1}, "require_real", sample, failure);
  if (output != NO_NODE)
    tape_set_output(tape, output);
  return output != NO_NODE;
}
