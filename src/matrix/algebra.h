// Products, determinants and inverses of row-major arrays, on BLAS and LAPACK.
#ifndef QROOF_MATRIX_ALGEBRA_H
#define QROOF_MATRIX_ALGEBRA_H

#include "support/failure.h"
#include "support/numbers.h"

typedef enum { AS_IS, TRANSPOSED, ADJOINT } Orientation;

// result (rows x columns) = op(a) op(b), summed over `inner`.
void multiply(Complex *result, const Complex *a, Orientation a_as, const Complex *b, Orientation b_as, int rows,
              int inner, int columns);
bool determinant(Complex *result, const Complex *a, int n, Failure *failure);
bool invert(Complex *result, const Complex *a, int n, Failure *failure);

// OpenBLAS's own threads are slower at our sizes and make rounding depend on their number. Between these calls it uses
// one; the last release in the process restores the setting that the first hold found. Both calls are for one thread.
void blas_hold_one_thread(void);
void blas_release_threads(void);

#endif
