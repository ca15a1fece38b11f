// A convex quadratic program in a box, by an active set in the manner of Lawson and Hanson.
#ifndef QROOF_OPTIMIZE_QUADRATIC_H
#define QROOF_OPTIMIZE_QUADRATIC_H

#include "support/budget.h"

// Minimise cost·x + |Ax|² / 2 for low ≤ x ≤ high. The box must hold the origin.
typedef struct {
  int count, length;
  const double *columns; // of A, each of that length
  const double *cost, *low, *high;
} QuadraticProgram;

// Variables leave the origin one at a time, so those that end inside the box have independent columns. False if memory
// is short.
bool quadratic_minimize(double *x, const QuadraticProgram *program, Budget *budget);

#endif
