// Matrix products: of two traced matrices, of one with its own adjoint, and of one with a constant.
#include "tape/operations/lane_matrix.h"
#include "tape/sparse.h"

static void clear_value(Slot slot) {
  memset(slot.value, 0, (size_t)vector_count(slot) * sizeof(Lane));
}

static bool product_rule(Shape *result, const Call *call, Failure *failure) {
  return shape_of_product(result, &call->operands[0]->shape, &call->operands[1]->shape, failure);
}

static bool product_plain(Matrix *result, const Call *call, Failure *failure) {
  const Matrix *a = call->operands[0], *b = call->operands[1];
  multiply(result->data, a->data, AS_IS, b->data, AS_IS, a->shape.rows, a->shape.columns, b->shape.columns);
  return true;
}

INLINE void product_forward_of(const Step *step, bool real) {
  const Slot a = step->a, b = step->b;
  add_matrix_product(step->out.value, a.value, AS_IS, b.value, AS_IS, a.rows, a.columns, b.columns, real);
}

static void product_forward(const Step *step) {
  clear_value(step->out);
  step->out.real ? product_forward_of(step, true) : product_forward_of(step, false);
}

INLINE void product_pullback_of(const Step *step, bool real) {
  const Slot out = step->out, a = step->a, b = step->b;
  add_matrix_product(a.adjoint, out.adjoint, AS_IS, b.value, ADJOINT, a.rows, b.columns, a.columns, real);
  add_matrix_product(b.adjoint, a.value, ADJOINT, out.adjoint, AS_IS, b.rows, a.rows, b.columns, real);
}

static void product_pullback(const Step *step) {
  step->out.real ? product_pullback_of(step, true) : product_pullback_of(step, false);
}

// gram(M) = M M†
static bool gram_rule(Shape *result, const Call *call, Failure *failure) {
  const Shape *a = &call->operands[0]->shape;
  *result = (Shape){a->rows, a->rows, a->row_dims, a->row_dims};
  return shape_check_size(a->rows, a->rows, failure);
}

// Mirrors one triangle, so that the result is Hermitian to the last bit.
static bool gram_plain(Matrix *result, const Call *call, Failure *failure) {
  const Matrix *a = call->operands[0];
  const size_t n = (size_t)a->shape.rows;
  multiply(result->data, a->data, AS_IS, a->data, ADJOINT, a->shape.rows, a->shape.columns, a->shape.rows);
  for (size_t i = 0; i < n; i++) {
    result->data[i * n + i] = creal(result->data[i * n + i]);
    for (size_t j = 0; j < i; j++)
      result->data[j * n + i] = conj(result->data[i * n + j]);
  }
  return true;
}

INLINE void gram_forward_of(const Step *step, int n, int length) {
  const Pair *a = pairs(step->a.value);
  Pair *out = pairs(step->out.value);
  for (int i = 0; i < n; i++) {
    out[i * n + i] = (Pair){pairs_dot(a + i * length, a + i * length, length), {0}};
    for (int j = 0; j < i; j++) {
      Pair sum = {0};
      for (int k = 0; k < length; k++)
        sum = pair_add_overlap(sum, a[j * length + k], a[i * length + k]);
      out[i * n + j] = sum;
      out[j * n + i] = pair_conj(sum);
    }
  }
}

// The operand's adjoint gains (G + G†) M.
INLINE void gram_pullback_of(const Step *step, int n, int length) {
  const Pair *adjoint = pairs(step->out.adjoint);
  Pair *symmetric = step->scratch;
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++)
      symmetric[i * n + j] = pair_add(adjoint[i * n + j], pair_conj(adjoint[j * n + i]));
  add_matrix_product(step->a.adjoint, symmetric, AS_IS, step->a.value, AS_IS, n, n, length, false);
}

static void gram_forward(const Step *step) {
  UNROLL_SMALL(gram_forward_of, step, step->a.rows, step->a.columns);
}

static void gram_pullback(const Step *step) {
  UNROLL_SMALL(gram_pullback_of, step, step->a.rows, step->a.columns);
}

// Where element k of vector v lies: at k * along + v * across.
typedef struct {
  double *data;
  int along, across;
} Vectors;

// Adds the sparse matrix times each of `count` vectors to `out`.
INLINE void add_sparse_product(Vectors out, const SparseEntry *first, int entries, Vectors in, int count, bool real) {
  const Slot result = {.value = out.data, .real = real}, source = {.value = in.data, .real = real};
  for (int v = 0; v < count; v++)
    for (const SparseEntry *entry = first, *end = first + entries; entry < end;) {
      const int row = entry->row, at = row * out.along + v * out.across;
      Pair from_real = value_at(result, at), from_imaginary = {0};
      for (; entry < end && entry->row == row; entry++) {
        const Pair x = value_at(source, entry->column * in.along + v * in.across);
        from_real = pair_add(from_real, pair_scale(x, lane_of(entry->re)));
        from_imaginary = pair_add(from_imaginary, pair_scale(x, lane_of(entry->im)));
      }
      set_value(result, at, real ? from_real : pair_add(from_real, (Pair){-from_imaginary.im, from_imaginary.re}));
    }
}

// A constant on the left acts on the operand's columns. On the right (number = 1) its transpose acts on the rows.
static void apply_constant(const Step *step, bool backward) {
  const Sparse *constant = step->table;
  const bool on_right = step->number != 0;
  const int count = step->a.size / constant->columns;
  const Vectors operand = {backward ? step->a.adjoint : step->a.value, on_right ? 1 : count,
                           on_right ? constant->columns : 1};
  const Vectors result = {backward ? step->out.adjoint : step->out.value, on_right ? 1 : count,
                          on_right ? constant->rows : 1};
  const Vectors to = backward ? operand : result, from = backward ? result : operand;
  const SparseEntry *first = constant->entries + (backward ? constant->count : 0);
  if (step->out.real)
    add_sparse_product(to, first, constant->count, from, count, true);
  else
    add_sparse_product(to, first, constant->count, from, count, false);
}

static void constant_product_forward(const Step *step) {
  clear_value(step->out);
  apply_constant(step, false);
}

static void constant_product_pullback(const Step *step) {
  apply_constant(step, true);
}

static const Operation operations[] = {
    {"product", "multiply", .arity = 2, .domain = TAKES_ALIKE, .keeps_matrix = true, .shape = product_rule,
     .plain = product_plain, .scale = scale_of_product, .traits = traits_of_product, .simplify = simplify_product,
     .multiplies = true, .forward = product_forward, .pullback = product_pullback, .enclose = enclose_product},
    {"gram", ":projector()", .arity = 1, .domain = TAKES_COMPLEX, .keeps_matrix = true, .shape = gram_rule,
     .plain = gram_plain, .scale = scale_of_product, .scratch = scratch_pair_per_element, .traits = traits_hermitian,
     .semidefinite = true, .forward = gram_forward, .pullback = gram_pullback, .enclose = enclose_gram},
    {"constant_product", "multiply", .arity = 1, .traits = traits_of_product, .multiplies = true,
     .forward = constant_product_forward, .pullback = constant_product_pullback, .enclose = enclose_constant_product},
};

EXPORT_FAMILY(product_family);
