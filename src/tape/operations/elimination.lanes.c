// The determinant and the inverse, by Gaussian elimination with a pivot chosen in each lane.
#include "tape/operations/lane_matrix.h"

// Stands in for a pivot that is exactly zero. The product det A · A⁻¹ is then still the adjugate, which is the
// derivative of the determinant at singular matrices too.
#define LEAST_PIVOT 1e-60

static void exchange_rows(Pair *a, Pair *b, int length, Mask where) {
  for (int j = 0; j < length; j++) {
    const Pair upper = a[j];
    a[j] = pair_select(where, b[j], upper);
    b[j] = pair_select(where, upper, b[j]);
  }
}

static void subtract_multiple(Pair *row, const Pair *source, int length, Pair factor) {
  for (int j = 0; j < length; j++)
    row[j] = pair_add_product(row[j], pair_negate(factor), source[j]);
}

// Makes [A | I] upper triangular with a unit diagonal, and returns det A.
static Pair triangulate(Pair *work, int n) {
  const int length = 2 * n;
  Pair product = pair_of(1);
  for (int k = 0; k < n; k++) {
    Pair *pivot = work + k * length + k;
    for (Pair *below = pivot + length; below < work + n * length; below += length) {
      const Mask better = pair_abs2(*below) > pair_abs2(*pivot);
      exchange_rows(pivot, below, length - k, better);
      product = pair_select(better, pair_negate(product), product);
    }
    *pivot = pair_select(pair_abs2(*pivot) < LEAST_PIVOT * LEAST_PIVOT, pair_of(LEAST_PIVOT), *pivot);
    product = pair_times(product, *pivot);
    const Pair reciprocal = pair_inverse(*pivot);
    for (int j = 0; j < length - k; j++)
      pivot[j] = pair_times(pivot[j], reciprocal);
    for (Pair *below = pivot + length; below < work + n * length; below += length)
      subtract_multiple(below, pivot, length - k, *below);
  }
  return product;
}

// Leaves A⁻¹ in `inverse` and returns det A.
static Pair invert_lanes(Pair *inverse, Pair *work, const Pair *a, int n) {
  beside_identity(work, a, n, n, n, 1);
  const Pair product = triangulate(work, n);
  for (int k = n - 1; k >= 0; k--) {
    const Pair *solved = work + k * 2 * n + n;
    for (int i = 0; i < k; i++)
      subtract_multiple(work + i * 2 * n + n, solved, n, work[i * 2 * n + k]);
    memcpy(inverse + k * n, solved, (size_t)n * sizeof *inverse);
  }
  return product;
}

// Three complex matrices.
static size_t elimination_scratch(const Step *step) {
  return 6 * (size_t)step->a.size;
}

static bool det_rule(Shape *result, const Call *call, Failure *failure) {
  return shape_square(result, call, failure) && shape_scalar(result, call, failure);
}

static bool det_plain(Matrix *result, const Call *call, Failure *failure) {
  return determinant(result->data, call->operands[0]->data, call->operands[0]->shape.rows, failure);
}

static bool det_is_real(const Call *call, const Matrix *result) {
  return matrix_is_hermitian(call->operands[0]) && matrix_is_real(result);
}

// Leaves the adjugate at the start of the scratch space.
static void det_forward(const Step *step) {
  const Pair *a = pairs(step->a.value);
  Pair *adjugate = step->scratch, *out = pairs(step->out.value);
  if (step->a.rows == 2) {
    memcpy(adjugate, (Pair[]){a[3], pair_negate(a[1]), pair_negate(a[2]), a[0]}, 4 * sizeof(Pair));
    *out = pair_add_product(pair_times(a[0], a[3]), adjugate[1], a[2]);
    return;
  }
  *out = invert_lanes(adjugate, adjugate + step->a.size, a, step->a.rows);
  for (int i = 0; i < step->a.size; i++)
    adjugate[i] = pair_times(adjugate[i], *out);
}

static void det_pullback(const Step *step) {
  const int n = step->a.rows;
  const Pair *adjugate = step->scratch, adjoint = *pairs(step->out.adjoint);
  Pair *gradient = pairs(step->a.adjoint);
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++)
      gradient[i * n + j] = pair_add_overlap(gradient[i * n + j], adjugate[j * n + i], adjoint);
}

static bool inverse_plain(Matrix *result, const Call *call, Failure *failure) {
  return invert(result->data, call->operands[0]->data, result->shape.rows, failure);
}

static void inverse_forward(const Step *step) {
  invert_lanes(pairs(step->out.value), step->scratch, pairs(step->a.value), step->a.rows);
}

// The operand's adjoint loses B† G B†, where B is the inverse.
static void inverse_pullback(const Step *step) {
  const int n = step->a.rows;
  Pair *half = step->scratch;
  square_product(half, pairs(step->out.value), ADJOINT, pairs(step->out.adjoint), AS_IS, n);
  for (int i = 0; i < n * n; i++)
    half[i] = pair_negate(half[i]);
  add_matrix_product(step->a.adjoint, half, AS_IS, step->out.value, ADJOINT, n, n, n, false);
}

#define ELIMINATION .arity = 1, .domain = TAKES_COMPLEX, .scratch = elimination_scratch

static const Operation operations[] = {
    {"det", ":det()", ELIMINATION, .shape = det_rule, .plain = det_plain, .scale = scale_of_determinant,
     .is_real = det_is_real, .traits = traits_of_determinant, .forward = det_forward, .pullback = det_pullback,
     .enclose = enclose_det},
    {"inverse", "a negative power", ELIMINATION, .keeps_matrix = true, .shape = shape_square, .plain = inverse_plain,
     .scale = scale_of_inverse, .traits = traits_shared_but_sign, .forward = inverse_forward,
     .pullback = inverse_pullback, .enclose = enclose_inverse},
};

EXPORT_FAMILY(elimination_family);
