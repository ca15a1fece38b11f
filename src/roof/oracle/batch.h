// One batch of the search for pure states below the witness: some random starts, each followed down to a minimum.
#ifndef QROOF_ROOF_ORACLE_BATCH_H
#define QROOF_ROOF_ORACLE_BATCH_H

#include "roof/model/solution.h"
#include "support/budget.h"

enum { MOST_BATCH_STARTS = 32 };

typedef struct {
  const Objective *objective;
  const Solution *solution;
  Budget *budget;
  int size;
  double precision; // of a height near zero

  // The starts, which become the minima.
  Complex *rows;
  int constants[MOST_BATCH_STARTS];
  double heights[MOST_BATCH_STARTS];
  long steps;
  bool complete, faulty;

  // While it runs.
  const Complex *multiplier;
  int thread, started, finished;
  int lane_starts[MOST_LANES], lane_constants[MOST_LANES];
} Batch;

// False if memory is short.
bool batch_init(Batch *batch, Arena *arena, const Objective *objective, const Solution *solution, Budget *budget,
                double precision);
size_t batch_workspace_bytes(const Objective *objective);

// What it finds depends on the seed and the number alone. It is left incomplete only if the search must end.
void batch_run(Batch *batch, uint64_t seed, int number, int thread, void *workspace);

#endif
