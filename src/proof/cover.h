// Branch and bound: covers the kets of a support with cells, and halves each until the excess on it is proven to be no
// more than a tolerance below zero.
#ifndef QROOF_PROOF_COVER_H
#define QROOF_PROOF_COVER_H

#include "proof/cell.h"
#include "support/budget.h"

enum { MOST_LOW_KETS = 16 };

typedef struct {
  double tolerance;
  int threads;
  bool persist; // after finding a ket below -tolerance, go on until the least excess is known to the tolerance
} CoverOptions;

typedef struct {
  Complex coefficients[MOST_CELL_RANK];
  int constant;
  double excess; // at most this
} LowKet;

typedef struct {
  double bound;  // the excess is nowhere less. This holds however the cover ended
  bool finished; // no cell was left open
  long cells;
  LowKet kets[MOST_LOW_KETS]; // distinct ones below -tolerance, lowest first
  int ket_count;
  bool undefined; // the formula has no bound around `fault`, however small the cell
  Complex fault[MOST_CELL_RANK];
} Cover;

// The result does not depend on the number of threads. Progress has the bound so far, and the cells as evaluations.
bool cover_support(Cover *cover, const Excess *excess, const CoverOptions *options, Budget *budget, Failure *failure);

#endif
