// A proven lower bound on the geometric coherence, 1 - F, where F is the greatest fidelity with a diagonal state.
#ifndef QROOF_BOUNDS_COHERENCE_H
#define QROOF_BOUNDS_COHERENCE_H

#include "bounds/bound.h"
#include "matrix/state.h"

// With b_i the rows of B = V √λ, the certificate is a rank x rank operator T ⪰ b_i† b_i for every level i. The terms of
// a decomposition are B x_k with Σ x_k x_k† = 1, so Σ_k max_i |b_i x_k|² ≤ Σ_k x_k† T x_k = tr T, and the roof is at
// least 1 - tr T. The caller allocates T. The state's eigenvalues must be positive.
bool coherence_bound(Bound *bound, Complex *certificate, const Spectrum *state, Budget *budget, Failure *failure);

#endif
