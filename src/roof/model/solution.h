// What the parts of the search hand to each other. Values are in the objective's units.
#ifndef QROOF_ROOF_MODEL_SOLUTION_H
#define QROOF_ROOF_MODEL_SOLUTION_H

#include "roof/model/ensemble.h"

// A decomposition with its value and its multiplier, as optimize/stiefel.h has it: -2 W in the rows' coordinates.
typedef struct {
  Ensemble ensemble;
  double value;
  Complex *multiplier;
} Solution;

// A multiplier, and how far the roof may lie below the value on its evidence.
typedef struct {
  Complex *multiplier;
  double gap;
} Witness;

#endif
