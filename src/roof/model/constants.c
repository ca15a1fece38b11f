#include "roof/model/constants.h"

#include "optimize/panel.h"

// Tries every constant on one block of terms, and returns the largest size of the formula among them.
static double choose_in_block(int *chosen, int present, const double *block, const Objective *objective) {
  _Alignas(64) double values[MOST_LANES], weights[MOST_LANES], best[MOST_LANES] = {0};
  double largest = 0;
  for (int constant = 0; constant < larger(1, objective->formula->constant_count); constant++) {
    int constants[MOST_LANES];
    for (int lane = 0; lane < MOST_LANES; lane++)
      constants[lane] = constant;
    Evaluator *evaluator = objective_evaluator(objective, 0, constants);
    if (!evaluator)
      break;
    if (constant == 0)
      objective->kernels->terms(objective, evaluator, block, NULL, values, weights);
    else
      replay_forward(evaluator->replay);
    for (int lane = 0; lane < present; lane++) {
      const double value = evaluator->replay->output.value[lane] / objective->unit;
      largest = fmax(largest, weights[lane] > 0 ? fabs(value) : 0);
      if (constant == 0 || value < best[lane]) {
        best[lane] = value;
        chosen[lane] = constant;
      }
    }
  }
  return largest;
}

bool ensemble_choose_constants(Ensemble *ensemble, double *largest, const Objective *objective) {
  Arena arena = {0};
  const int lanes = objective->lanes;
  double *block = ARENA_ARRAY(&arena, double, (size_t)2 * lanes * objective->columns), size = 0;
  for (int first = 0; block && first < ensemble->count; first += lanes) {
    const int present = smaller(lanes, ensemble->count - first);
    for (int lane = 0; lane < present; lane++)
      panel_set_row(block, lanes, objective->columns, lane, ensemble_row(ensemble, first + lane));
    size = fmax(size, choose_in_block(ensemble->constants + first, present, block, objective));
  }
  if (largest)
    *largest = size;
  arena_clear(&arena);
  return block && objective_allocated(objective);
}
