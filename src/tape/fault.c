#include "tape/fault.h"

#include <string.h>

static bool is_finite(const Replay *replay, Slot slot, const double *data) {
  for (size_t i = 0; i < (size_t)slot.size * (slot.real ? 1 : 2); i++)
    if (!isfinite(data[i * replay->lanes]))
      return false;
  return true;
}

static bool has_nan(const Replay *replay, Slot slot) {
  for (size_t i = 0; i < (size_t)slot.size * (slot.real ? 1 : 2); i++)
    if (isnan(slot.value[i * replay->lanes]))
      return true;
  return false;
}

// The first operand that depends on the inputs and is not finite, in its value or in its adjoint.
static int faulty_operand(const Tape *tape, const Replay *replay, const Node *node, const Step *step, bool adjoint) {
  for (int i = 0; i < node->operation->arity; i++) {
    const Node *operand = tape_operand(tape, node, i);
    const Slot slot = i == 0 ? step->a : step->b;
    if ((operand->operation || !operand->table.data) && !is_finite(replay, slot, adjoint ? slot.adjoint : slot.value))
      return node->operands[i].node;
  }
  return NO_NODE;
}

// An infinity may be harmless, so a faulty value is followed back from the output to where it began.
Fault find_fault(const Tape *tape, const Replay *replay) {
  replay_forward(replay);
  memset(replay->adjoints, 0, replay->adjoint_bytes);
  const bool in_slope = isfinite(*replay->output.value);
  const Step *step = replay->steps + replay->step_count;
  for (int index = tape->count, suspect = tape->output; index-- > 0;) {
    const Node *node = &tape->nodes[index];
    if (!node->needed || !node->operation)
      continue;
    if (!replay_runs(replay, --step))
      continue;
    if (in_slope) {
      step->operation->pullback(step);
      if (faulty_operand(tape, replay, node, step, true) != NO_NODE)
        return (Fault){index, FAULT_SLOPE};
    } else if (index == suspect) {
      suspect = faulty_operand(tape, replay, node, step, false);
      if (suspect == NO_NODE)
        return (Fault){index, has_nan(replay, step->out) ? FAULT_NAN : FAULT_INFINITY};
    }
  }
  return (Fault){NO_NODE};
}
