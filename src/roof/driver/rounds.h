// Rounds of descent and scan on one objective, which may be a smoothed one, until no state lies below the witness.
#ifndef QROOF_ROOF_DRIVER_ROUNDS_H
#define QROOF_ROOF_DRIVER_ROUNDS_H

#include "roof/descent/descent.h"
#include "roof/driver/method.h"
#include "roof/oracle/scan.h"

// What the driver carries from round to round, and from stage to stage.
typedef struct {
  Answer *answer;
  const Objective *exact;
  const RoofOptions *options;
  Run *run;
  Findings found; // by the last scan
  Ensemble seeds; // of the next
  // The best decomposition under the exact formula. Smoothing and new terms can both make a later one worse.
  Ensemble best;
  double best_value;
} Driver;

typedef struct {
  Objective objective;
  DescentGoal descent;
  ScanGoal scan;
} Stage;

// Whether the budget allows more work, the unit still suits the values, and the roof's known limit leaves anything to
// gain.
bool driver_going(const Driver *driver);
// Keeps the solution, which was evaluated on this objective, if it is the best so far.
bool driver_note(Driver *driver, const Objective *objective);
// One descent, or one scan that begins at the minima of the last.
bool driver_descend(Driver *driver, bool *settled, const Objective *objective, DescentGoal goal);
bool driver_scan(Driver *driver, const Objective *objective, ScanGoal goal);
// Makes terms of the last scan's lowest minima. `grown` tells whether there was room for any.
bool driver_grow(Driver *driver, bool *grown, const Objective *objective, int count);

// Leaves the answer's witness, and its `stop`.
bool run_rounds(Driver *driver, const Stage *stage);

#endif
