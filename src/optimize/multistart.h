// Many small minimisations at once: each lane runs its own L-BFGS, and takes a new start when it finishes. It is made
// for asking whether a function goes below zero, so a lane stops once what it can still gain is small beside its value.
#ifndef QROOF_OPTIMIZE_MULTISTART_H
#define QROOF_OPTIMIZE_MULTISTART_H

#include "support/machine.h"

#include <stddef.h>

// Points are blocks of a panel, and of about unit length.
typedef struct {
  int columns;
  int most_steps;
  double relative_precision, absolute_precision;
  void *context;
  // Returns false to abandon the whole run.
  bool (*evaluate)(void *context, double *values, double *point, double *gradient);
  // Writes a start into one lane, or returns false if there are no more.
  bool (*start)(void *context, int lane, double *point);
  void (*finish)(void *context, int lane, const double *point, double value);
  // Sees the lanes every so many steps, and whenever some have `ended`, and may end others. May be NULL.
  void (*review)(void *context, bool *ended, const double *point, const double *values);
  int review_interval;
} Multistart;

typedef struct {
  size_t (*workspace_bytes)(int columns);
  void (*run)(const Multistart *problem, void *workspace);
} MultistartKernels;

DECLARE_VARIANTS(MultistartKernels, multistart_kernels);

#endif
