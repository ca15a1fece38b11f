// The proof for a formula f(ψ) = g(|x|), with x the Bloch vector of one qubit and g concave. It covers the Bloch ball
// with cells, so it has three dimensions at any rank. docs/bounds.md gives the argument.
#ifndef QROOF_PROOF_QUBIT_H
#define QROOF_PROOF_QUBIT_H

#include "support/arena.h"
#include "support/budget.h"
#include "support/machine.h"
#include "support/numbers.h"

enum { MOST_QUBIT_RANK = 512 };

// values[k] ≤ g(lengths[k]), where the lengths rise from 0 to 1.
typedef struct {
  int count;
  const double *lengths, *values;
} Profile;

// The qubit is the leading index of A V c.
typedef struct {
  int levels, rank, rows;
  const Complex *vectors;  // V, levels x rank, orthonormal to rounding
  const Complex *isometry; // A, rows x levels; NULL for the identity
  const Complex *witness;  // W, rank x rank and exactly Hermitian
  Profile profile;
  double tolerance; // the depth to aim for
  KernelSet kernels;
  int threads;
} QubitProblem;

typedef struct {
  double depth;       // g(|x|) ≥ c†Wc - depth wherever |Vc| = 1; infinite if the budget ended too soon
  double norm_defect; // for those c, |AVc|² is within this of 1
  long factorisations;
  int ket_count;
  Complex *kets; // coefficients c that lie about `tolerance` or more below the witness, one after another
} QubitProof;

// The kets are allocated in the arena.
bool qubit_prove(QubitProof *proof, Arena *arena, const QubitProblem *problem, Budget *budget, Failure *failure);

#endif
