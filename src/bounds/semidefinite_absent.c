// What a build without CSDP has in place of semidefinite.c.
#include "bounds/semidefinite.h"

#include <math.h>

bool solver_is_built(void) {
  return false;
}

Solver *solver_create(Arena *arena, const Program *program) {
  return NULL;
}

StepOutcome solver_step(Solver *solver) {
  return STEP_FAILED;
}

double solver_objective(const Solver *solver) {
  return NAN;
}

double solver_dual(const Solver *solver, int block, int row, int column) {
  return NAN;
}
