// The oracle: it looks for pure states below a witness, by descending from many starts.
#ifndef QROOF_ROOF_ORACLE_SCAN_H
#define QROOF_ROOF_ORACLE_SCAN_H

#include "roof/model/run.h"
#include "roof/model/solution.h"

typedef struct {
  double threshold;      // the least dip that matters
  double precision;      // to which heights near zero are found
  double resolution;     // heights that differ by less count as one minimum
  double effort;         // scales the number of random starts, and may be zero
  const Ensemble *seeds; // starts to try before those; may be NULL
  bool hasty;            // whether to end soon after there are dips beyond the threshold
  bool rough;            // whether the witness is, so that dips at the terms themselves mean nothing
} ScanGoal;

// Starts as {0}.
typedef struct {
  double depth;    // of the deepest point found below the witness, and no less than the scan could resolve
  Ensemble minima; // the lowest that were found, apart from the terms, deepest first
  int violators;   // how many of them lie beyond the threshold
  bool continuum;  // whether most minima that are level with the witness are not terms
} Findings;

// The solution gives the witness, and its terms are known minima. The findings mean nothing if the budget ends the
// scan.
bool scan(Findings *findings, const Objective *objective, const Solution *solution, ScanGoal goal, Run *run);

#endif
