// Finds the step at which a replay ceases to be finite.
#ifndef QROOF_TAPE_FAULT_H
#define QROOF_TAPE_FAULT_H

#include "tape/replay.h"

typedef enum { FAULT_INFINITY, FAULT_NAN, FAULT_SLOPE } FaultKind;

typedef struct {
  int node; // NO_NODE if the value and the gradient are finite
  FaultKind kind;
} Fault;

// Runs a replay of the tape, forward and back, on the inputs that its first lane holds.
Fault find_fault(const Tape *tape, const Replay *replay);

#endif
