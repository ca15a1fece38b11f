// Runs a method from several random starts, on as many threads as help, and keeps the best.
#ifndef QROOF_ROOF_DRIVER_RESTARTS_H
#define QROOF_ROOF_DRIVER_RESTARTS_H

#include "roof/driver/method.h"

// One run of the method, with all that it owns. Starts as {0}.
typedef struct {
  Arena arena;
  Objective objective;
  Run run;
  Answer answer;
  bool solved; // if not, the run's failure says why
} Restart;

// Leaves the best restart, or the first that failed, with the evaluations of them all.
void best_restart(Restart *best, const Method *method, const Roof *roof, const RoofOptions *options, Budget *budget);
void restart_clear(Restart *restart);

#endif
