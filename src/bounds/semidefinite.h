// Semidefinite programs with two real blocks, solved by CSDP one interior-point step at a time.
#ifndef QROOF_BOUNDS_SEMIDEFINITE_H
#define QROOF_BOUNDS_SEMIDEFINITE_H

#include "support/arena.h"

enum { PROGRAM_BLOCKS = 2, MOST_DIRECTION_ENTRIES = 24 };

typedef struct {
  int row, column;
  double value;
} SparseEntry;

// The upper triangle of a symmetric matrix.
typedef struct {
  int count;
  SparseEntry entries[MOST_DIRECTION_ENTRIES];
} SparseBlock;

typedef struct {
  double cost;
  SparseBlock blocks[PROGRAM_BLOCKS];
} Direction;

// Minimise start_cost + Σ y_k cost_k, while start + Σ y_k direction_k stays positive semidefinite. The start must be
// positive definite. There must be at least one direction, and they must be independent and have entries in each block.
typedef struct {
  int sizes[PROGRAM_BLOCKS];
  double *start[PROGRAM_BLOCKS];
  double start_cost;
  int direction_count;
  Direction *directions;
} Program;

typedef struct Solver Solver;

typedef enum { STEP_TAKEN, STEP_BUSY, STEP_FAILED } StepOutcome;

// False in a build without CSDP, which has semidefinite_absent.c in place of semidefinite.c, and creates no solver.
bool solver_is_built(void);
// Everything lives in the arena. Returns NULL if memory is short.
Solver *solver_create(Arena *arena, const Program *program);
// STEP_BUSY means that another thread had CSDP while this call waited a millisecond, or that a signal came: call again.
StepOutcome solver_step(Solver *solver);
// The objective at the current point, which is feasible up to rounding.
double solver_objective(const Solver *solver);
// An element of the current dual point X ⪰ 0, for which tr(X direction_k) approaches cost_k.
double solver_dual(const Solver *solver, int block, int row, int column);

#endif
