// Proven bounds on a formula's value at given kets.
#ifndef QROOF_PROOF_ENCLOSE_H
#define QROOF_PROOF_ENCLOSE_H

#include "tape/tape.h"

// The inputs of a tape: a ket, `inner_count` inner vectors, and perhaps a constant, one after another.
typedef struct {
  const Complex *elements;
  double radius; // how far the real and imaginary part of each element of the ket may be off
} Point;

// Fails with a sentence that names what in the tape has no enclosure rule.
bool check_enclosable(const Tape *tape, Failure *failure);

// The formula lies from lows[i] to highs[i] on every ket that is within the radius of points[i], once that ket and the
// inner vectors are normalised exactly. Where it cannot be bounded they are infinite.
bool enclose_points(double *lows, double *highs, const Tape *tape, int inner_count, const Point *points, int count,
                    Failure *failure);

#endif
