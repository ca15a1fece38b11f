// Limited-memory BFGS. It serves a manifold as well as flat space: the function may move each trial point back onto
// the manifold and return a tangent gradient, so that every step starts from a chart centred on the current point.
#ifndef QROOF_OPTIMIZE_LBFGS_H
#define QROOF_OPTIMIZE_LBFGS_H

#include "optimize/split.h"
#include "support/machine.h"

typedef struct {
  KernelSet kernels;
  Split split;
  // Plus infinity makes the step shorter.
  double (*evaluate)(void *context, double *point, double *gradient);
  void *context;
  // Called before each iteration; false stops the descent. May be NULL.
  bool (*proceed)(void *watcher, double value);
  void *watcher;
  // Multiplies a gradient by an estimate of the inverse Hessian. May be NULL.
  void (*precondition)(void *preconditioner, double *step, const double *gradient);
  void *preconditioner;
} LbfgsProblem;

typedef struct {
  int memory, most_iterations;
  // The descent has converged when an iteration gains at most `tolerance` or, if `patient`, when a run of them does.
  double tolerance;
  bool patient;
  // If set, the descent is given up as slow once it has taken so many iterations, and seems to need as many again.
  int horizon;
  double target;   // a value at which to stop
  double flatness; // if set, gains do not end the descent, but a gradient this short does
  double first_step, longest_step;
  bool wolfe; // whether a step must also flatten the slope
} LbfgsSettings;

typedef enum {
  LBFGS_CONVERGED,
  LBFGS_OUT_OF_ITERATIONS,
  LBFGS_SLOW,
  LBFGS_STOPPED,
  LBFGS_NOT_FINITE,
  LBFGS_NO_MEMORY
} LbfgsEnd;

typedef struct {
  LbfgsEnd end;
  double steepness; // the gradient's length
} LbfgsOutcome;

// Leaves the best point found in `point`, which is aligned for vectors.
LbfgsOutcome lbfgs_minimize(double *point, const LbfgsProblem *problem, const LbfgsSettings *settings);
double lbfgs_bytes(double length, int memory);

#endif
