// The convex or concave roof of a recorded pure-state function.
#ifndef QROOF_ROOF_ROOF_H
#define QROOF_ROOF_ROOF_H

#include "matrix/state.h"
#include "optimize/trivialization.h"
#include "support/budget.h"
#include "tape/tape.h"

#include <stdint.h>

enum { MOST_TERMS = 1 << 16, MOST_RESTARTS = 1 << 20 };

// The tape's inputs are the normalised ket, then the inner unit vectors, then the term's constant if there is one.
typedef struct {
  const Tape *tape;
  int inner_count;
  int constant_count;
  const Complex *constants; // one after another; each term takes the one that serves the roof best
  // If set, one more input follows, the term's weight, and the output is the term's whole contribution.
  bool weighted;
} Formula;

typedef struct {
  Formula formula;
  Spectrum state; // positive eigenvalues only
  bool concave;
  double scale; // the formula's rounding error is a few units in the last place of this; 0 if unknown
  double limit; // a value that the roof cannot pass, so that reaching it ends the search; NaN if none is known
} Roof;

// Rows √weight · ket, each with its inner vectors, one after another, and the index of its constant.
typedef struct {
  int count;
  Complex *kets, *inner;
  int *constants;
} Decomposition;

typedef struct {
  uint64_t seed;
  int terms; // the most that may be used; 0 to adapt
  int restarts, threads;
  double tolerance;
  bool refine;
  const Decomposition *start; // may be NULL, and so may its `inner`; its constants are chosen anew

  const Trivialization *trivialization; // selects the paper's method
  const Formula *surrogate;             // what that method optimises, if not the formula itself
} RoofOptions;

typedef struct {
  double value, gap;
  Stop stop;                   // the limit that ended the search, if one did
  Decomposition decomposition; // heaviest first
  Complex *witness;            // rank x rank, in the state's eigenbasis
  long evaluations;
  Complex *faulty_ket; // after a failure, a ket on which the formula is not finite, or NULL
} RoofResult;

// The result's arrays are allocated in the arena.
bool roof_solve(RoofResult *result, Arena *arena, const Roof *roof, const RoofOptions *options, Budget *budget,
                Failure *failure);

// The total length of the inner vectors.
int formula_inner_length(const Formula *formula);

#endif
