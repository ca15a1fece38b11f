// The spectrum of a density matrix, at a cost that follows its rank.
#ifndef QROOF_MATRIX_STATE_H
#define QROOF_MATRIX_STATE_H

#include "matrix/matrix.h"
#include "support/arena.h"

// Eigenvalues below this are rounding noise. One of 1e-17 is an amplitude of 3e-9, which would move a roof by 5e-10.
#define RANK_CUT 1e-13

// Σ_k values[k] v_k v_k†, largest first, where v_k is column k of the levels x count array `vectors`.
typedef struct {
  int levels, count;
  double *values;
  Complex *vectors;
} Spectrum;

// The spectrum of the Hermitian part of a square matrix with a trace near one, allocated in the arena. Eigenvalues
// may be left out only when together they amount to less than RANK_CUT.
bool state_spectrum(Spectrum *spectrum, Arena *arena, const Matrix *state, Failure *failure);

// True only if more eigenvalues than that lie above the cut. It can miss, where the first levels do not show them.
bool state_rank_exceeds(const Matrix *state, int rank);

#endif
