// The sparse products of a block of terms, with one term in each lane.
#ifndef QROOF_MOMENTS_KERNELS_H
#define QROOF_MOMENTS_KERNELS_H

#include "moments/problem.h"
#include "support/machine.h"

typedef struct {
  void (*transform)(double *out, const Tiles *tiles, const double *in);
  // The sum of add_products over all the rows of a panel.
  void (*products)(Complex *products, const Operators *operators, const double *panel, int blocks, int columns);
  // Adds (U + U† + shift) x to the gradient.
  void (*pull)(double *gradient, const Operators *operators, const Complex *triangle, double shift, const double *x);
  // From the gradient of a function of degree two in x, its value on the unit vector, and the gradient of that.
  void (*normalize)(double *values, double *gradient, const double *x, int size, int columns);
} MomentKernels;

DECLARE_VARIANTS(MomentKernels, moment_kernels);

#endif
