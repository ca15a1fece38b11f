// The convex or concave roof of a recorded pure-state function.
#ifndef QROOF_ROOF_ROOF_H
#define QROOF_ROOF_ROOF_H

#include "roof/model/problem.h"
#include "support/budget.h"

typedef struct {
  double value, gap;
  Stop stop;                   // the limit that ended the search, if one did
  Decomposition decomposition; // heaviest first; where the formula was not finite, the last terms
  Complex *witness;            // rank x rank, in the state's eigenbasis
  long evaluations;
  Complex *faulty_ket; // after a failure, a ket on which the formula is not finite, or NULL
} RoofResult;

// The result's arrays are allocated in the arena.
bool roof_solve(RoofResult *result, Arena *arena, const Roof *roof, const RoofOptions *options, Budget *budget,
                Failure *failure);

// No search of a higher rank fits in memory, whatever its formula. With `fewest_terms`, not even one with a term for
// each eigenvector.
int roof_most_rank(int levels, bool fewest_terms);

#endif
