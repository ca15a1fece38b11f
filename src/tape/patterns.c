#include "tape/patterns.h"

bool view_transposes(const Tape *tape, const Node *view, int rows) {
  const Node *source = tape_operand(tape, view, 0);
  const int *indices = view->table.data, size = view->rows * view->columns, columns = size / rows;
  if (view->number != 1 || size != source->rows * source->columns)
    return false;
  for (int i = 0; i < size; i++)
    if (indices[i] != i % rows * columns + i / rows)
      return false;
  return true;
}

const Complex *constant_elements(const Tape *tape, Operand operand) {
  const Node *node = &tape->nodes[operand.node];
  if (node->operation && node->operation->copies)
    node = tape_operand(tape, node, 0);
  return node->operation ? NULL : node->table.data;
}

// The value of an operand that is a real scalar constant, or NaN.
static double number_of(const Tape *tape, const Node *node, int i) {
  const Node *operand = tape_operand(tape, node, i);
  const bool number = !operand->operation && operand->table.bytes == sizeof(Complex) && operand->real;
  return number ? creal(*(const Complex *)operand->table.data) : NAN;
}

double factor_of_multiply(const Tape *tape, const Node *node) {
  return number_of(tape, node, isnan(number_of(tape, node, 0)) ? 1 : 0);
}

double factor_of_divide(const Tape *tape, const Node *node) {
  return 1 / number_of(tape, node, 1);
}

double factor_of_subtract(const Tape *tape, const Node *node) {
  return number_of(tape, node, 0) == 0 ? -1 : NAN;
}

Operand unscaled(const Tape *tape, Operand operand, double *factor) {
  for (const Node *node; (node = &tape->nodes[operand.node])->operation;) {
    const double step = node->operation->copies   ? 1
                        : node->operation->factor ? node->operation->factor(tape, node)
                                                  : NAN;
    if (isnan(step))
      break;
    *factor *= step;
    operand.node = node->operands[node->operation->arity == 2 && !isnan(number_of(tape, node, 0))].node;
  }
  return operand;
}

// A value as another that may have been conjugated and transposed.
typedef struct {
  Operand source;
  bool conjugated, transposed;
} Reflection;

static Reflection reflection_of(const Tape *tape, Operand operand) {
  Reflection found = {operand};
  for (const Node *node; (node = &tape->nodes[found.source.node])->operation;) {
    const Operand read = found.source;
    if (node->operation->copies || node->operation->conjugates) {
      found.source.node = node->operands[0].node;
      found.conjugated ^= node->operation->conjugates;
    } else if (node->operation->parameter == VIEW_PARAMETER && view_transposes(tape, node, read.columns)) {
      found.source = (Operand){node->operands[0].node, read.columns, read.rows};
      found.transposed ^= true;
    } else {
      break;
    }
  }
  return found;
}

bool is_conjugate(const Tape *tape, Operand a, Operand b) {
  const Reflection x = reflection_of(tape, a), y = reflection_of(tape, b);
  return a.rows == b.rows && x.source.node == y.source.node && x.conjugated != y.conjugated &&
         x.transposed == y.transposed;
}

static bool are_adjoint_elements(const Complex *a, const Complex *b, int rows, int columns) {
  for (int i = 0; i < rows; i++)
    for (int j = 0; j < columns; j++)
      if (a[i * columns + j] != conj(b[j * rows + i]))
        return false;
  return true;
}

bool is_adjoint(const Tape *tape, Operand a, Operand b) {
  if (a.rows != b.columns || a.columns != b.rows)
    return false;
  const Complex *first = constant_elements(tape, a), *second = constant_elements(tape, b);
  if (first && second)
    return are_adjoint_elements(first, second, a.rows, a.columns);
  const Reflection x = reflection_of(tape, a), y = reflection_of(tape, b);
  if (x.source.node != y.source.node)
    return false;
  const Traits traits = tape_traits(tape, x.source);
  const bool conjugated = x.conjugated != y.conjugated, transposed = x.transposed != y.transposed;
  if (traits & IS_HERMITIAN && conjugated == transposed)
    return true;
  return (conjugated || traits & IS_REAL) && (transposed || a.rows == 1 || a.columns == 1);
}
