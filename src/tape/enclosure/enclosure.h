// Bounds a program over cells, one cell in each lane. On a cell every input is affine in x ∈ [-1, 1]^axes, give or take
// a radius. The bounds hold in exact arithmetic: all rounding is inside them. model.h gives the method.
#ifndef QROOF_TAPE_ENCLOSURE_ENCLOSURE_H
#define QROOF_TAPE_ENCLOSURE_ENCLOSURE_H

#include "support/machine.h"
#include "tape/enclosure/program.h"

enum { MOST_AXES = 10 };

// For sign · output, in each lane. Where a cell cannot be bounded, as at a pole, they are infinite, and never NaN.
typedef struct {
  double least[MOST_LANES];     // a lower bound over the cell
  double at_centre[MOST_LANES]; // an upper bound at x = 0
  double shortfall[MOST_LANES]; // about how far `least` is below the value at the centre; 0 if that is unknown
  double rounding[MOST_LANES];  // about how much `least` has lost to rounding, which no smaller cell would regain
} CellBounds;

// Threads share a program and have an enclosure each.
typedef struct Enclosure Enclosure;

typedef struct {
  size_t (*vectors)(const Program *program, int axes);
  void (*bound)(CellBounds *bounds, const Enclosure *enclosure, double sign, double goal);
} EnclosureKernel;

struct Enclosure {
  const Program *program;
  const EnclosureKernel *kernel;
  int axes, lanes;
  double *inputs; // for each input its centre, its radius and its slope along each axis, as vectors; zero at first
  double *space;
};

// NULL if memory is short. The number of axes is even.
Enclosure *enclosure_create(Arena *arena, const Program *program, KernelSet kernels, int axes);
// What enclosure_create would take.
double enclosure_bytes(const Program *program, KernelSet kernels, int axes);

static inline void enclosure_set_input(const Enclosure *enclosure, int input, int lane, double centre, double radius) {
  double *place = enclosure->inputs + (size_t)input * (2 + enclosure->axes) * enclosure->lanes + lane;
  place[0] = centre;
  place[enclosure->lanes] = radius;
}

static inline void enclosure_set_slope(const Enclosure *enclosure, int input, int lane, int axis, double slope) {
  enclosure->inputs[((size_t)input * (2 + enclosure->axes) + 2 + axis) * enclosure->lanes + lane] = slope;
}

// Sets the inputs that program_inputs made, from `first` on. Returns the next.
int enclosure_set_elements(const Enclosure *enclosure, int first, int lane, const Complex *elements, int count,
                           double radius);

// `sign` is 1 or -1. No more work is spent on a lane once its `least` reaches the goal.
static inline void enclosure_bound(CellBounds *bounds, const Enclosure *enclosure, double sign, double goal) {
  enclosure->kernel->bound(bounds, enclosure, sign, goal);
}

#endif
