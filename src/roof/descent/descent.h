// The descent: from an ensemble to a better one, with its value and its multiplier.
#ifndef QROOF_ROOF_DESCENT_DESCENT_H
#define QROOF_ROOF_DESCENT_DESCENT_H

#include "roof/model/run.h"
#include "roof/model/solution.h"

typedef struct {
  double tolerance; // it has settled when the gains fall to a tenth of this
  int iterations;   // or is given up after so many
} DescentGoal;

// Moves the ensemble onto the manifold, and sets its value and multiplier.
bool solution_evaluate(Solution *solution, const Objective *objective, Run *run);
// The same, after a descent. `settled` is false if the iterations ran out.
bool descend(Solution *solution, bool *settled, const Objective *objective, DescentGoal goal, Run *run);

// Roughly the multiply-adds in one iteration.
double descent_work(const Roof *roof, int terms);
// Into how many parts threads may divide a descent with so many terms.
int descent_parts(const Roof *roof, int terms);
double descent_bytes(const Roof *roof, int terms);

#endif
