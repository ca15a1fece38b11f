// The state of greatest likelihood.
//
// Let effect k come with a chance proportional to tr E_k ρ / tr Tρ, where T is the efficiency. With the frequencies f,
// the function tr TX - Σ f_k ln tr E_k X is convex in X ≥ 0, and least at a multiple of the likeliest state.
// Put X = B B† and B = T^(-1/2) A: then A is free, and has norm 1 at the minimum.
#ifndef QROOF_COUNTS_LIKELIHOOD_H
#define QROOF_COUNTS_LIKELIHOOD_H

#include "counts/effects.h"
#include "support/budget.h"
#include "support/machine.h"

typedef struct {
  const Effects *effects;
  const double *frequencies;
  const Complex *whitener; // T^(-1/2)
  KernelSet kernels;
} Likelihood;

// Sets `factor` to the best B that was found. False if memory is short.
bool likelihood_maximize(Complex *factor, const Likelihood *likelihood, Arena *arena, Budget *budget);

#endif
