// What a proof needs to know of its state, which is exactly ρ = V Λ V† / tr(V Λ V†) for the stored V and Λ.
#ifndef QROOF_PROOF_TERMS_H
#define QROOF_PROOF_TERMS_H

#include "matrix/state.h"

// A search's terms add up to ρ only to rounding. Terms that add up to it exactly exist within these distances.
typedef struct {
  int count;
  Complex *kets; // one after another
  double *radii; // exact term i is a unit ket within radii[i] of ket i
  double *weights, *weight_errors;
} NearbyTerms;

// On entry `kets` holds the rows √weight · ket; every array is the caller's. Fails unless they nearly add up to ρ.
bool terms_enclose(NearbyTerms *terms, Arena *arena, const Spectrum *state, Failure *failure);

// The mean of c†Wc over any decomposition of ρ into kets V c, which is tr WΛ / tr(V Λ V†), lies in this range.
void witness_mean(double range[2], const Spectrum *state, const Complex *witness);

#endif
