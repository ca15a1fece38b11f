// A proven lower bound on the convex roof of the linear entropy, from the PPT relaxation.
#ifndef QROOF_BOUNDS_PPT_H
#define QROOF_BOUNDS_PPT_H

#include "bounds/bound.h"
#include "bounds/ppt_certificate.h"

// The solver keeps a square array of this side, 290 MB, and factors it at each step.
enum { MOST_PPT_UNKNOWNS = 6000 };

// The number of real unknowns in the state's relaxation.
double ppt_size(const Spectrum *state);
bool ppt_check_size(const Spectrum *state, Failure *failure);

// The state's eigenvalues must be positive, and its first subsystem has `first_levels` levels. Work stops once the
// bound meets `ceiling`, a known upper bound on the roof. The caller allocates the certificate.
bool ppt_bound(Bound *bound, const PptCertificate *certificate, const Spectrum *state, int first_levels, double ceiling,
               Budget *budget, Failure *failure);

#endif
