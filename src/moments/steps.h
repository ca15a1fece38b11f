// The steps of a search at fixed moments. Each changes its terms in place, and returns false if memory is short or the
// formula is not finite. When the budget is spent it returns true, with the best that it has.
#ifndef QROOF_MOMENTS_STEPS_H
#define QROOF_MOMENTS_STEPS_H

#include "moments/model.h"
#include "support/pool.h"

typedef struct {
  int iterations;
  double tolerance;
} Effort;

// Lowers the augmented Lagrangian by moving the kets and their weights together.
bool descend_terms(Terms *terms, Model *model, const Penalty *penalty, Effort effort, Pool *pool);

// Lowers it as far as the weights alone can, from the terms' values and moments. Few weights stay above zero.
bool reweigh_terms(Terms *terms, int moment_count, const Penalty *penalty, Budget *budget);

// Moves each term by itself down to a minimum of f - level - Σ y_k <O_k>. With no multipliers, only its inner vectors.
bool scan_terms(Terms *terms, Model *model, const double *multipliers, double level, Effort effort, Pool *pool);

// Moves the terms as little as it can until their moments lie in the box, or as near as they come. The damping is at
// least the effort's tolerance, so combinations of the operators whose variance is far below that are left alone.
bool project_terms(Terms *terms, const Operators *operators, const Box *box, Effort effort, Budget *budget);

// The standard deviation of each operator in the terms' mixture.
bool terms_spreads(double *spreads, const Terms *terms, const Operators *operators);
bool terms_fill_moments(Terms *terms, const Operators *operators);

#endif
