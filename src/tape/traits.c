#include "tape/traits.h"

#include "tape/patterns.h"

// Longer products are not looked into.
enum { MOST_FACTORS = 32 };

static bool is_exactly_hermitian(const Matrix *matrix) {
  const size_t n = (size_t)matrix->shape.rows;
  if (matrix->shape.rows != matrix->shape.columns)
    return false;
  for (size_t i = 0; i < n; i++)
    for (size_t j = 0; j <= i; j++)
      if (matrix->data[i * n + j] != conj(matrix->data[j * n + i]))
        return false;
  return true;
}

Traits traits_of_matrix(const Matrix *matrix) {
  Traits traits = matrix_is_exactly_real(matrix) ? IS_REAL | IS_NONNEGATIVE : 0;
  for (size_t i = 0; traits & IS_NONNEGATIVE && i < matrix_size(matrix); i++)
    traits = creal(matrix->data[i]) >= 0 ? traits : IS_REAL;
  return is_exactly_hermitian(matrix) ? traits | IS_HERMITIAN : traits;
}

Traits traits_of_node(const Tape *tape, const Node *node) {
  const Operation *operation = node->operation;
  Traits traits = !operation ? node->traits : operation->traits ? operation->traits(tape, node) : 0;
  traits |= node->real ? IS_REAL : 0;
  if (node->rows != node->columns)
    return traits & ~(Traits)IS_HERMITIAN;
  return node->rows == 1 && traits ? traits | IS_REAL | IS_HERMITIAN : traits;
}

// A real scalar that is spread over a square matrix is Hermitian too.
Traits traits_shared(const Tape *tape, const Node *node) {
  return tape_traits(tape, node->operands[0]) & tape_traits(tape, node->operands[node->operation->arity - 1]);
}

Traits traits_shared_but_sign(const Tape *tape, const Node *node) {
  return traits_shared(tape, node) & ~(Traits)IS_NONNEGATIVE;
}

Traits traits_of_commutative(const Tape *tape, const Node *node) {
  const Operand a = node->operands[0], b = node->operands[1];
  return traits_shared(tape, node) | (is_conjugate(tape, a, b) ? IS_REAL : 0) |
         (is_adjoint(tape, a, b) ? IS_HERMITIAN : 0);
}

Traits traits_nonnegative_if_real(const Tape *tape, const Node *node) {
  return node->real ? IS_NONNEGATIVE : 0;
}

Traits traits_hermitian(const Tape *tape, const Node *node) {
  return IS_HERMITIAN;
}

// The result is a scalar, so it is real if the operand is real or Hermitian.
Traits traits_of_sum(const Tape *tape, const Node *node) {
  return tape_traits(tape, node->operands[0]);
}

Traits traits_of_determinant(const Tape *tape, const Node *node) {
  return tape_traits(tape, node->operands[0]) & (IS_REAL | IS_HERMITIAN);
}

Traits traits_of_eigenvalues(const Tape *tape, const Node *node) {
  const Operation *source = tape_operand(tape, node, 0)->operation;
  return source && source->semidefinite ? IS_NONNEGATIVE : 0;
}

// A matrix product up to a real constant, without its brackets. A count above MOST_FACTORS means too many.
typedef struct {
  Operand factors[MOST_FACTORS];
  int count;
} Factors;

static void list_factors(Factors *list, const Tape *tape, const Node *product, int depth) {
  const bool reversed = product->operation->arity == 1 && product->number == 0; // a constant on the left
  for (int side = 0; side < 2 && list->count <= MOST_FACTORS; side++) {
    double ignored = 1;
    const Operand factor = unscaled(tape, product->operands[reversed ? 1 - side : side], &ignored);
    const Node *node = &tape->nodes[factor.node];
    if (node->operation && node->operation->multiplies && node->rows == factor.rows && depth < MOST_FACTORS)
      list_factors(list, tape, node, depth + 1);
    else if (list->count++ < MOST_FACTORS)
      list->factors[list->count - 1] = factor;
  }
}

// Whether the adjoint of a product has the same factors, moved cyclically by `shift` places.
static bool mirrors_itself(const Tape *tape, const Factors *list, int shift) {
  const int count = list->count;
  for (int i = 0; i < count; i++)
    if (count > MOST_FACTORS || !is_adjoint(tape, list->factors[i], list->factors[(count - 1 - i + shift) % count]))
      return false;
  return true;
}

Traits traits_of_product(const Tape *tape, const Node *node) {
  const Operand a = node->operands[0], b = node->operands[1];
  const Traits traits = tape_traits(tape, a) & tape_traits(tape, b) & ~(Traits)IS_HERMITIAN;
  if (node->rows != node->columns)
    return traits;
  Factors list = {.count = 0};
  list_factors(&list, tape, node, 0);
  return is_adjoint(tape, a, b) || mirrors_itself(tape, &list, 0) ? traits | IS_HERMITIAN : traits;
}

// A trace ignores cyclic moves, so that tr AB is real for Hermitian A and B.
static bool has_real_trace(const Tape *tape, const Node *node) {
  Factors list = {.count = 0};
  if (node->operation && node->operation->multiplies)
    list_factors(&list, tape, node, 0);
  for (int shift = 0; shift < list.count; shift++)
    if (mirrors_itself(tape, &list, shift))
      return true;
  return false;
}

static bool takes_trace(const Node *view, const Node *source) {
  const int *indices = view->table.data, n = source->rows;
  if (view->rows * view->columns > 1 || source->columns != n || view->number != n)
    return false;
  for (int k = 0; k < n; k++)
    if (indices[k] != k * (n + 1))
      return false;
  return true;
}

// Of an n x n Hermitian source, a view is real if it reads the diagonal alone, and Hermitian if its mirrored elements
// read mirrored ones.
static Traits traits_of_hermitian_view(const Node *view, int n) {
  const int *indices = view->table.data, summed = (int)view->number, rows = view->rows, columns = view->columns;
  bool real = true, hermitian = rows == columns;
  for (int element = 0; element < rows * columns && (real || hermitian); element++)
    for (int k = 0; k < summed; k++) {
      const int index = indices[element * summed + k], mirrored = index % n * n + index / n;
      real &= index == mirrored;
      hermitian = hermitian && indices[(element % rows * rows + element / rows) * summed + k] == mirrored;
    }
  return (real ? IS_REAL : 0) | (hermitian ? IS_HERMITIAN : 0);
}

Traits traits_of_view(const Tape *tape, const Node *node) {
  const Node *source = tape_operand(tape, node, 0);
  const Traits traits = source->traits & ~(Traits)IS_HERMITIAN;
  if (source->traits & IS_HERMITIAN)
    return traits | traits_of_hermitian_view(node, source->rows);
  return takes_trace(node, source) && has_real_trace(tape, source) ? traits | IS_REAL : traits;
}
