// The Weyl strings X^a Z^b, which take |x> to exp(2πi Σ b_k x_k / d_k) |x + a>. For qubits they are the Pauli strings.
#ifndef QROOF_SYMMETRY_WEYL_H
#define QROOF_SYMMETRY_WEYL_H

#include "matrix/matrix.h"

// Lists, as a · levels + b, up to `most` of the strings with |tr(X^a Z^b m)| at most the tolerance. Returns their
// number, or -1 if memory is short.
int orthogonal_weyl_strings(int *found, int most, const Matrix *m, double tolerance);

#endif
