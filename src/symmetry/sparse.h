// Eigenvectors of a random element are dense even where the subspace that they span has a sparse projector, as those of
// Werner and isotropic states do. Each evaluation of a search pays for every element of its basis.
#ifndef QROOF_SYMMETRY_SPARSE_H
#define QROOF_SYMMETRY_SPARSE_H

#include "matrix/matrix.h"

// Replaces orthonormal rows by sparse ones with the same span, if there are such. False if memory is short.
bool sparsen_rows(Complex *rows, int count, int levels);

#endif
