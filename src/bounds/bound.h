// A bound is proven however the work on it ended; only its tightness differs.
#ifndef QROOF_BOUNDS_BOUND_H
#define QROOF_BOUNDS_BOUND_H

#include "support/budget.h"

typedef struct {
  double value; // what the certificate proves
  double gap;   // an estimate of how much more the best certificate would prove
  int steps;
  Stop stop;
} Bound;

// Why the work ended: by its budget, by closing the gap to the accepted size, or by stalling.
static inline Stop bound_stop(const Budget *budget, double gap, double accepted_gap) {
  return budget->stop ? budget->stop : gap <= accepted_gap ? STOP_NONE : STOP_STALLED;
}

#endif
