// Proven lower bounds on the least eigenvalue of level - W - h·S, for many fields h in three dimensions at once.
#ifndef QROOF_PROOF_PENCIL_H
#define QROOF_PROOF_PENCIL_H

#include "support/machine.h"
#include "support/numbers.h"

#include <float.h>

// One element of each of the four Hermitian operators.
typedef struct {
  Complex witness, spin[3];
} PencilElement;

typedef struct {
  int rank;
  const PencilElement *elements;  // the lower triangle, column by column
  double witness_norm, spin_norm; // at least the Frobenius norms of W, and of any Σ n_k |S_k| with |n| = 1
} Pencil;

// Each array is aligned for any vector, and has room for a whole number of them.
typedef struct {
  int count;
  const double *directions[3]; // of length 1, to rounding
  double strength, level;
} Fields;

typedef struct {
  // Rounding is allowed for. A floor is minus infinity where the matrix is not positive definite.
  void (*floors)(double *floors, const Pencil *pencil, const Fields *fields, void *workspace);
} PencilKernel;

DECLARE_VARIANTS(PencilKernel, pencil_kernel);

// What a floor allows for rounding. Let T ≥ tr M, and γ = (1.5 n + 3) ε, which bounds the relative error of a complex
// sum of n products in any order. The computed factor has ‖L L† - M‖ ≤ γ T, and the computed inverse X has
// |L X - 1| ≤ γ |L| |X|, which lowers the floor by 2 γ T at most. Forming M and summing ‖X‖² add (n + 4) ε T.
static inline double pencil_rounding(const Pencil *pencil, double level, double strength) {
  const double n = pencil->rank;
  const double trace = n * fabs(level) + sqrt(n) * (pencil->witness_norm + strength * pencil->spin_norm);
  return 6 * (n + 4) * DBL_EPSILON * trace + sqrt(DBL_MIN);
}

static inline size_t pencil_workspace_bytes(int rank) {
  return (size_t)rank * rank * MOST_LANES * sizeof(Complex);
}

#endif
