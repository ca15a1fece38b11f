// Turns a call into a node: brings its operands into the operation's domain, and settles the size of its kink.
#ifndef QROOF_TAPE_RECORD_H
#define QROOF_TAPE_RECORD_H

#include "tape/tape.h"

// The call's operands and `result` hold the values at a generic point, the sample. nodes[i] is the node behind
// operand i, or NO_NODE for a constant. Returns the new node, or NO_NODE with the reason.
int tape_record(Tape *tape, const Call *call, const int nodes[2], const Matrix *result, Failure *failure);
// Makes a scalar node the output, which must be real. `sample` is its value at the sample.
bool tape_finish(Tape *tape, int output, const Matrix *sample, Failure *failure);

#endif
