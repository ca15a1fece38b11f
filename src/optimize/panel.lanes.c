#include "optimize/panel.h"

#include "optimize/block_product.h"

#include <string.h>

INLINE void add_tile_overlaps(Pair sums[4], const Pair *left, int j, int next_j, const Pair *right, int i, int next_i) {
  sums[0] = pair_add_overlap(sums[0], left[j], right[i]);
  sums[1] = pair_add_overlap(sums[1], left[next_j], right[i]);
  sums[2] = pair_add_overlap(sums[2], left[j], right[next_i]);
  sums[3] = pair_add_overlap(sums[3], left[next_j], right[next_i]);
}

// Works in 2x2 tiles. An odd last column is repeated into the result's spare row and column.
static void gram(Complex *result, const double *a, const double *b, int columns, int blocks, int block_length) {
  const size_t stride = (size_t)block_length / LANE_COUNT / 2;
  const size_t side = (size_t)round_up(columns, 2);
  for (int i = 0; i < columns; i += 2)
    for (int j = 0; j <= i; j += 2) {
      const int next_i = smaller(i + 1, columns - 1), next_j = smaller(j + 1, columns - 1);
      Pair sums[4] = {0};
      for (size_t at = 0; at < blocks * stride; at += stride)
        add_tile_overlaps(sums, (const Pair *)a + at, j, next_j, (const Pair *)b + at, i, next_i);
      double totals[8];
      lane_sum_eight(totals, (Lane[]){sums[0].re, sums[0].im, sums[1].re, sums[1].im, sums[2].re, sums[2].im,
                                      sums[3].re, sums[3].im});
      memcpy(result + i * side + j, totals, 2 * sizeof(Complex));
      memcpy(result + (i + 1) * side + j, totals + 4, 2 * sizeof(Complex));
    }
}

static void substitute(double *block, const Complex *factor, int columns, int side) {
  Pair *column = (Pair *)block;
  for (int start = 0; start < columns; start += TILE) {
    const int end = smaller(start + TILE, columns);
    if (start > 0)
      block_product(column + start, column, factor + (size_t)start * side, end - start, start, side, ADD);
    for (int i = start; i < end; i++) {
      const Complex *row = factor + (size_t)i * side;
      Pair sum = column[i];
      for (int j = start; j < i; j++)
        sum = pair_add_product(sum, column[j], pair_of(row[j]));
      column[i] = pair_scale(sum, lane_of(creal(row[i])));
    }
  }
}

static void add_product(double *out, const double *in, const Complex *matrix, int columns, int side) {
  block_product((Pair *)out, (const Pair *)in, matrix, columns, columns, side, ADD);
}

const PanelKernels LANE_SYMBOL(panel_kernels) = {gram, substitute, add_product};
