// The oracle: it looks for pure states below a witness, by descending from many starts.
#ifndef QROOF_ROOF_ORACLE_SCAN_H
#define QROOF_ROOF_ORACLE_SCAN_H

#include "roof/model/run.h"
#include "roof/model/solution.h"

typedef struct {
  double threshold;  // the least dip that matters; heights are found to a precision well within it
  double resolution; // heights that differ by less count as one minimum
  double effort;     // scales the number of starts
  bool collecting;   // whether to list the dips beyond the threshold, and end soon after there are some
} ScanGoal;

// Starts as {0}.
typedef struct {
  double depth;       // of the deepest point found below the witness, and no less than the scan could resolve
  Ensemble violators; // distinct states that are worth adding, deepest first
} Findings;

// The solution gives the witness, and terms to start near. The depth means nothing if the budget ends the scan.
bool scan(Findings *findings, const Objective *objective, const Solution *solution, ScanGoal goal, Run *run);

#endif
