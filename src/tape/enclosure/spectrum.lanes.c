#include "tape/enclosure/spectrum.h"

#include "tape/operations/jacobi.h"

size_t LANE_SYMBOL(spectrum_vectors)(const Instruction *instruction) {
  if (instruction->kind == INSTRUCTION_FRAME)
    return (size_t)instruction->frame.rows * (2 * (instruction->frame.rows + instruction->frame.columns) + 1);
  return instruction->kind == INSTRUCTION_REPULSION
             ? (size_t)instruction->repulsion.size * (instruction->repulsion.size + 3)
             : 0;
}

// The frame. Any unitary is sound, so only the last step, which bounds the distance from one, is part of a proof.

typedef struct {
  Pair *work; // [Q M | Q]
  Lane *values;
  int n, length;
  bool hermitian;
} Frame;

// Returns about the square of the largest coupling that is left, relative to the rows: a rotation by s refills one to
// s times the others.
static Lane sweep_frame(Frame frame, Lane size) {
  const int n = frame.n, stride = frame.length + n;
  Lane largest = {0}, turn = {0};
  for (int p = 0; p < n; p++)
    for (int q = p + 1; q < n; q++) {
      Rotation rotation = {.p = p, .q = q};
      const Pair coupling = frame.hermitian ? frame.work[p * stride + q]
                                            : overlap(frame.work + q * stride, frame.work + p * stride, frame.length);
      const Lane scale = frame.hermitian ? size : lane_abs(frame.values[p] * frame.values[q]) + 1e-32 * size * size;
      largest = lane_max(pair_abs2(coupling) / (scale + TINY), largest);
      choose_rotation(&rotation, frame.values, coupling);
      turn = lane_max(pair_abs2(rotation.s), turn);
      rotate_rows(frame.work, stride, &rotation);
      if (frame.hermitian)
        mirror_rotation(frame.work, n, &rotation);
    }
  return largest * turn;
}

// The couplings need only be small beside their change over the cell.
static void diagonalize_centre(Frame frame, Pass pass, const Term *reads) {
  const int n = frame.n, stride = frame.length + n;
  Lane size = {0}, reach = {0};
  for (int i = 0; i < n; i++) {
    Pair *row = frame.work + i * stride;
    for (int j = 0; j < frame.length; j++, reads += 2) {
      row[j] = (Pair){centre_of(pass, reads[0]), centre_of(pass, reads[1])};
      reach = lane_max(model_of(pass, reads[0].a)->reach, reach);
    }
    for (int j = 0; j < n; j++)
      row[frame.length + j] = pair_of(i == j);
    size += pairs_dot(row, row, frame.length);
    frame.values[i] = frame.hermitian ? row[i].re : pairs_dot(row, row, frame.length);
  }
  const Lane enough = 0.01 * reach * reach / size + 1e-32;
  for (int count = 0; count < JACOBI_MOST_SWEEPS; count++) {
    const Lane coupling = sweep_frame(frame, size);
    if (!frame.hermitian)
      measure_rows(frame.values, frame.work, n, frame.length + n, frame.length);
    if (n <= 2 || !lane_any(coupling > enough))
      break;
  }
}

static Pair *frame_row(Frame frame, int i) {
  return frame.work + i * (frame.length + frame.n) + frame.length;
}

static void sort_frame(Frame frame) {
  for (int i = 0; i < frame.n; i++)
    for (int j = i + 1; j < frame.n; j++) {
      const Lane first = frame.values[i];
      const Mask exchanged = frame.values[j] > first;
      frame.values[i] = lane_select(exchanged, frame.values[j], first);
      frame.values[j] = lane_select(exchanged, first, frame.values[j]);
      Pair *upper = frame_row(frame, i), *lower = frame_row(frame, j);
      for (int k = 0; k < frame.n; k++) {
        const Pair held = upper[k];
        upper[k] = pair_select(exchanged, lower[k], held);
        lower[k] = pair_select(exchanged, held, lower[k]);
      }
    }
}

// The unitary factor of Q is within ‖Q Q† - I‖ of Q. The last term is the rounding of that product.
static Lane distance_from_unitary(Frame frame) {
  Lane squares = {0};
  for (int i = 0; i < frame.n; i++)
    for (int j = 0; j <= i; j++) {
      Pair overlap = pair_of(-(i == j));
      for (int k = 0; k < frame.n; k++)
        overlap = pair_add_overlap(overlap, frame_row(frame, i)[k], frame_row(frame, j)[k]);
      squares += (i == j ? 1.0 : 2.0) * pair_abs2(overlap);
    }
  return 1.01 * lane_sqrt(squares) + 3.0 * frame.n * (frame.n + 1) * DBL_EPSILON;
}

Mask LANE_SYMBOL(choose_frame)(Pass pass, const Instruction *instruction, int variable, Lane *scratch) {
  const int n = instruction->frame.rows;
  const Frame frame = {(Pair *)(scratch + n), scratch, n, instruction->frame.columns, instruction->frame.hermitian};
  diagonalize_centre(frame, pass, pass.terms + instruction->first);
  sort_frame(frame);
  const Lane distance = distance_from_unitary(frame);
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++) {
      set_weight(model_of(pass, ++variable), frame_row(frame, i)[j].re, distance);
      set_weight(model_of(pass, ++variable), frame_row(frame, i)[j].im, distance);
    }
  return ~(distance < 1e-3);
}

// The repulsion. Split A into its leading block A₁ and the rest A₂, coupled by the a_ij, and take any level μ. Suppose
// that A₁ - μ and μ - A₂ each lie between the diagonal matrices `near` and `far`. The sum of the largest eigenvalues is
// the most of tr A P over projectors P (Ky Fan), so the repulsion is the most of
//
//     -tr (A₁ - μ)(1 - P₁) - tr (μ - A₂) P₂ + 2 Re Σ a_ij P_ji.
//
// Above: 1 - P_ii and P_jj lie between Σ |P_ij|² and 1. So for any gaps g ≥ near it is at most
// Σ |a_ij|² / (g_i + g_j) + Σ (g - near).
//
// Below: it is at least 0. With V_ji = conj a_ij / G_ij, for any G_ij ≥ far_i + far_j and if ‖V‖ ≤ 1, the projector on
// the columns of [√(1 - V†V); V] gives at least Σ |a_ij|² / G_ij - 2 ‖V‖³ ‖a‖, in Frobenius norms.

typedef struct {
  int n, leading;
  Lane *couplings; // n x n, bounds on the moduli
  Lane *near, *far, *scales;
} Blocks;

static void bound_couplings(Blocks blocks, Pass pass, const Term *moduli) {
  const int n = blocks.n;
  for (int i = 0; i < n; i++)
    for (int j = 0; j < i; j++) {
      const Lane square = lane_max(lane_of(0), centre_of(pass, moduli[i * n + j]) + reach_of(pass, moduli[i * n + j]));
      blocks.couplings[i * n + j] = blocks.couplings[j * n + i] = lane_sqrt(square) * UPWARD;
    }
}

// Whether two different levels are in one block.
static bool are_partners(Blocks blocks, int i, int j) {
  return i != j && (i < blocks.leading) == (j < blocks.leading);
}

// Any scales are sound. These move the levels nearest the border least, and leave the others most of their distance.
static void choose_scales(Blocks blocks, Pass pass, const Term *moduli, Lane level) {
  const int n = blocks.n;
  Lane *distances = blocks.far;
  for (int i = 0; i < n; i++)
    distances[i] = lane_abs(centre_of(pass, moduli[i * (n + 1)]) - level) + reach_of(pass, moduli[i * (n + 1)]) + TINY;
  for (int i = 0; i < n; i++) {
    Lane square = distances[i];
    for (int j = 0; j < n; j++)
      if (are_partners(blocks, i, j)) {
        const Lane coupling = (n + 1.0) * blocks.couplings[i * n + j];
        square += coupling * coupling / (distances[j] + coupling);
      }
    blocks.scales[i] = 1.0 / lane_sqrt(square);
  }
}

// Gershgorin's discs within each block, after scaling.
static void bound_levels(Blocks blocks, Pass pass, const Term *moduli) {
  const int n = blocks.n, leading = blocks.leading;
  const Lane level =
      0.5 * (centre_of(pass, moduli[(leading - 1) * (n + 1)]) + centre_of(pass, moduli[leading * (n + 1)]));
  choose_scales(blocks, pass, moduli, level);
  for (int i = 0; i < n; i++) {
    Lane disc = {0};
    for (int j = 0; j < n; j++)
      if (are_partners(blocks, i, j))
        disc += blocks.couplings[i * n + j] * blocks.scales[j];
    const Term diagonal = moduli[i * (n + 1)];
    const Lane distance = (i < leading ? 1.0 : -1.0) * (centre_of(pass, diagonal) - level);
    const Lane reach = reach_of(pass, diagonal) + disc / blocks.scales[i];
    const Lane outer = reach + (n + 8) * DBL_EPSILON * (reach + lane_abs(distance));
    blocks.near[i] = distance - outer;
    blocks.far[i] = distance + outer;
  }
}

// The least gap to allow, which is about the best where levels may meet, and nothing where they stay apart.
static Lane least_gap(Blocks blocks) {
  Lane squares = {0};
  for (int i = 0; i < blocks.leading; i++)
    for (int j = blocks.leading; j < blocks.n; j++) {
      const Lane coupling = blocks.couplings[i * blocks.n + j];
      squares += lane_where(blocks.near[i] + blocks.near[j] < coupling, coupling * coupling);
    }
  return 0.5 * lane_sqrt(squares) + LEAST_ERROR;
}

// Raises `near` to the gaps g, and returns the cost. Moving μ to the middle of the border does that for nothing.
static Lane open_gaps(Blocks blocks) {
  Lane nearest[2] = {lane_of(INFINITY), lane_of(INFINITY)}, cost = {0};
  for (int i = 0; i < blocks.n; i++)
    nearest[i < blocks.leading] = lane_min(nearest[i < blocks.leading], blocks.near[i]);
  const Lane move = 0.5 * (nearest[1] - nearest[0]), least = least_gap(blocks);
  for (int i = 0; i < blocks.n; i++) {
    const Lane moved = blocks.near[i] + (i < blocks.leading ? -move : move);
    const Lane near = moved - 2 * DBL_EPSILON * lane_abs(moved);
    blocks.near[i] = lane_max(least, near);
    cost += blocks.near[i] - near;
  }
  return cost;
}

void LANE_SYMBOL(weigh_repulsion)(Lane range[2], Pass pass, const Instruction *instruction, Lane *scratch) {
  const int n = instruction->repulsion.size;
  const Blocks blocks = {n, instruction->repulsion.leading, scratch + 3 * n, scratch, scratch + n, scratch + 2 * n};
  const Term *term = pass.terms + instruction->first;
  bound_couplings(blocks, pass, term + instruction->linear);
  bound_levels(blocks, pass, term + instruction->linear);
  const double upward = 1 + 4.0 * (instruction->linear + n + 4) * DBL_EPSILON; // for the rounding of both ends
  range[1] = open_gaps(blocks) * upward;
  Lane upper = {0}, lower = {0}, couplings = {0}, turn = {0}; // the last two are ‖a‖² and ‖V‖²
  for (int i = 0; i < blocks.leading; i++)
    for (int j = blocks.leading; j < n; j++, term++) {
      const Lane gap = blocks.near[i] + blocks.near[j], weight = 1.0 / gap;
      const Lane lesser = 1.0 / lane_max(gap, (blocks.far[i] + blocks.far[j]) * UPWARD);
      const Lane square = blocks.couplings[i * n + j] * blocks.couplings[i * n + j];
      set_weight(model_of(pass, term->b), weight, lane_of(0));
      upper += weight * square;
      lower += lesser * square;
      couplings += square;
      turn += lesser * square * lesser;
    }
  const Lane gain = lower - 2.0 * turn * lane_sqrt(turn * couplings);
  range[0] = lane_where((turn < 0.5) & (gain > 0.0), gain) - upper * upward;
}
