// If M = L L†, its least eigenvalue is at least 1 / tr M⁻¹ = 1 / ‖L⁻¹‖², and close to that when it stands apart from
// the others. So one factorisation and one triangular inverse give a value, where Cholesky's test gives only a sign.
#include "proof/pencil.h"
#include "support/lanes.h"

// Σ a_k conj(b_k) if `conjugate`, and otherwise Σ a_k b_k. Four sums, so that none waits for another.
INLINE Pair dot(const Pair *a, const Pair *b, int count, bool conjugate) {
  Lane real = {0}, imaginary = {0}, first = {0}, second = {0};
  for (int k = 0; k < count; k++) {
    real += a[k].re * b[k].re;
    imaginary += a[k].im * b[k].im;
    first += a[k].im * b[k].re;
    second += a[k].re * b[k].im;
  }
  return conjugate ? (Pair){real + imaginary, first - second} : (Pair){real - imaginary, first + second};
}

// An element of -W - h·S.
INLINE Pair element_at(const PencilElement *element, const Lane field[3]) {
  Pair sum = pair_of(-element->witness);
  for (int k = 0; k < 3; k++)
    sum = (Pair){sum.re - field[k] * creal(element->spin[k]), sum.im - field[k] * cimag(element->spin[k])};
  return sum;
}

// Leaves L below the diagonal and 1 / L_jj on it. Returns the lanes whose pivots were all positive.
INLINE Mask factorise(Pair *square, const PencilElement *element, const Lane field[3], double level, int n) {
  Mask positive = ~(Mask){0};
  for (int j = 0; j < n; j++) {
    Pair *row = square + j * n;
    const Lane pivot = level + element_at(element++, field).re - pairs_dot(row, row, j);
    const Lane reciprocal = 1.0 / lane_sqrt(pivot);
    positive &= pivot > 0.0;
    row[j] = (Pair){reciprocal, lane_of(0)};
    for (int i = j + 1; i < n; i++) {
      const Pair known = dot(square + i * n, row, j, true);
      square[i * n + j] = pair_scale(pair_add(element_at(element++, field), pair_negate(known)), reciprocal);
    }
  }
  return positive;
}

// ‖L⁻¹‖² by forward substitution. Column j of the inverse goes into row j, from the diagonal onwards.
INLINE Lane inverse_norm_squared(Pair *square, int n) {
  Lane sum = {0};
  for (int i = 0; i < n; i++) {
    const Lane reciprocal = square[i * n + i].re;
    sum += reciprocal * reciprocal;
    for (int j = 0; j < i; j++) {
      square[j * n + i] = pair_scale(dot(square + i * n + j, square + j * n + j, i - j, false), -reciprocal);
      sum += pair_abs2(square[j * n + i]);
    }
  }
  return sum;
}

static void find_floors(double *floors, const Pencil *pencil, const Fields *fields, void *workspace) {
  const double allowance = pencil_rounding(pencil, fields->level, fields->strength);
  for (int block = 0; block * LANE_COUNT < fields->count; block++) {
    Lane field[3];
    for (int k = 0; k < 3; k++)
      field[k] = fields->strength * ((const Lane *)fields->directions[k])[block];
    const Mask positive = factorise(workspace, pencil->elements, field, fields->level, pencil->rank);
    const Lane norm = inverse_norm_squared(workspace, pencil->rank);
    ((Lane *)floors)[block] = lane_select(positive & (norm < INFINITY), 1.0 / norm - allowance, lane_of(-INFINITY));
  }
}

const PencilKernel LANE_SYMBOL(pencil_kernel) = {find_floors};
