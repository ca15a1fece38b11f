// The product of two matrices in each lane.
#ifndef QROOF_TAPE_OPERATIONS_LANE_MATRIX_H
#define QROOF_TAPE_OPERATIONS_LANE_MATRIX_H

#include "matrix/algebra.h"
#include "tape/operations/kernel.h"

#include <string.h>

// out (rows x columns) += op(a) op(b), for row-major arrays of Lane if `real` and of Pair otherwise.
INLINE void add_matrix_product(void *out, const void *a, Orientation a_as, const void *b, Orientation b_as, int rows,
                               int inner, int columns, bool real) {
  const int a_row = a_as == AS_IS ? inner : 1, a_inner = a_as == AS_IS ? 1 : rows;
  const int b_inner = b_as == AS_IS ? columns : 1, b_column = b_as == AS_IS ? 1 : inner;
  const Slot result = {.value = out, .real = real}, left = {.value = (double *)a, .real = real},
             right = {.value = (double *)b, .real = real};
  for (int i = 0; i < rows; i++)
    for (int j = 0; j < columns; j++) {
      Pair sum = value_at(result, i * columns + j);
      for (int k = 0; k < inner; k++) {
        const Pair x = value_at(left, i * a_row + k * a_inner), y = value_at(right, k * b_inner + j * b_column);
        if (real)
          sum.re += x.re * y.re;
        else
          sum = pair_add_product(sum, a_as == ADJOINT ? pair_conj(x) : x, b_as == ADJOINT ? pair_conj(y) : y);
      }
      set_value(result, i * columns + j, sum);
    }
}

// out = op(a) op(b), for complex n x n matrices.
INLINE void square_product(Pair *out, const Pair *a, Orientation a_as, const Pair *b, Orientation b_as, int n) {
  memset(out, 0, (size_t)n * n * sizeof *out);
  add_matrix_product(out, a, a_as, b, b_as, n, n, n, false);
}

// Fills `work` with [a | I], for an n x n matrix.
INLINE void beside_identity(Pair *work, const Pair *a, int n) {
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++) {
      work[i * 2 * n + j] = a[i * n + j];
      work[i * 2 * n + n + j] = (Pair){lane_of(i == j), {0}};
    }
}

#endif
