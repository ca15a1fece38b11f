// The Schur complement of the constraint Y†Y = M: the map from a Hermitian Λ to Σ_i (u_i y_i† + y_i u_i†), where
// u_i = C_i Λ y_i and C_i is the inverse Hessian of row i. A Hermitian matrix is held as the real one Re Λ + Im Λ.
#ifndef QROOF_OPTIMIZE_SCHUR_H
#define QROOF_OPTIMIZE_SCHUR_H

#include "optimize/stiefel.h"

typedef struct {
  int rank, rows;
  double *matrix; // rank² x rank²; its Cholesky factor once it is formed
  double *vector;
  double *outer, *linear, *linear_sums;
  Complex *square, *antilinear, *antilinear_sums;
} Schur;

double schur_bytes(int rank, int rows);
// Multiply-adds to form and factorise it.
double schur_work(int rank, int rows);
bool schur_init(Schur *schur, Arena *arena, int rank, int rows);

// `inverses` are as curvature.h leaves them. False if rounding has made the complement singular.
bool schur_factorize(const Schur *schur, const Stiefel *stiefel, const double *inverses);
// Replaces the lower triangle of a Hermitian matrix, whose rows lie `side` apart, by the whole of minus the solution.
void schur_solve(const Schur *schur, Complex *matrix, int side);

#endif
