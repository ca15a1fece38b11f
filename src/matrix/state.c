#include "matrix/state.h"

#include "matrix/algebra.h"
#include "matrix/spectra.h"

#include <lapacke.h>

// Up to this size the full eigendecomposition is cheap, and above this fraction of it a low-rank factor saves little.
enum { SMALL_STATE = 48, RANK_FRACTION = 4 };

static Complex hermitian_element(const Matrix *state, size_t i, size_t j) {
  const size_t n = (size_t)state->shape.rows;
  return 0.5 * (state->data[i * n + j] + conj(state->data[j * n + i]));
}

// Row k of `factor` becomes column `pivot` of what the earlier rows leave unexplained, scaled as Cholesky does.
static void eliminate(Complex *factor, double *diagonal, const Matrix *state, size_t k, size_t pivot) {
  const size_t n = (size_t)state->shape.rows;
  Complex *row = factor + k * n;
  for (size_t i = 0; i < n; i++)
    row[i] = hermitian_element(state, i, pivot);
  for (const Complex *earlier = factor; earlier < row; earlier += n)
    for (size_t i = 0; i < n; i++)
      row[i] -= times(earlier[i], conj(earlier[pivot]));
  scale_vector(row, n, 1 / sqrt(diagonal[pivot]));
  for (size_t i = 0; i < n; i++)
    diagonal[i] -= abs2(row[i]);
}

// Pivoted Cholesky, stopped early: state ≈ Σ_k f_k f_k† over the rows of `factor`. Returns their number, or 0 if more
// than `most` are needed. LAPACK's zpstrf cannot be stopped at a rank, and needs a copy of the whole matrix.
static int low_rank_factor(Complex *factor, double *diagonal, const Matrix *state, int most) {
  const size_t n = (size_t)state->shape.rows;
  for (size_t i = 0; i < n; i++)
    diagonal[i] = creal(state->data[i * n + i]);
  for (int rank = 0; rank < most; rank++) {
    size_t pivot = 0;
    double remaining = 0;
    for (size_t i = 0; i < n; i++) {
      remaining += fabs(diagonal[i]);
      pivot = diagonal[i] > diagonal[pivot] ? i : pivot;
    }
    if (remaining < RANK_CUT / 4 || diagonal[pivot] <= 0)
      return rank;
    eliminate(factor, diagonal, state, (size_t)rank, pivot);
  }
  return 0;
}

// The diagonal alone would vouch for the factor only if the matrix were known to be positive.
static bool reproduces(const Complex *factor, int rank, const Matrix *state) {
  const size_t n = (size_t)state->shape.rows;
  double residual = 0;
  for (size_t i = 0; i < n; i++)
    for (size_t j = 0; j <= i; j++) {
      Complex difference = hermitian_element(state, i, j);
      for (const Complex *row = factor; row < factor + rank * n; row += n)
        difference -= times(row[i], conj(row[j]));
      residual += 2 * abs2(difference);
    }
  return sqrt(residual) < RANK_CUT / 2;
}

static bool allocate(Spectrum *spectrum, Arena *arena, int levels, int count, Failure *failure) {
  *spectrum =
      (Spectrum){levels, count, ARENA_ARRAY(arena, double, count), ARENA_ARRAY(arena, Complex, (size_t)levels * count)};
  return !arena->failed || FAIL_MEMORY(failure);
}

static bool spectrum_of_factor(Spectrum *spectrum, Arena *arena, const Complex *factor, Failure *failure) {
  const size_t n = (size_t)spectrum->levels, rank = (size_t)spectrum->count;
  Complex *left = ARENA_ARRAY(arena, Complex, rank * (rank + 1)), *right = ARENA_ARRAY(arena, Complex, (rank + 1) * n);
  if (arena->failed)
    return FAIL_MEMORY(failure);
  if (!singular_decomposition(spectrum->values, left, right, factor, spectrum->count, spectrum->levels, failure))
    return false;
  for (size_t k = 0; k < rank; k++) {
    spectrum->values[k] *= spectrum->values[k];
    for (size_t i = 0; i < n; i++)
      spectrum->vectors[i * rank + k] = right[k * n + i];
  }
  return true;
}

// By interlacing, the state has as many eigenvalues above the cut as a leading block does, and Cholesky's factorisation
// shows a block's at a twentieth of the cost of the spectrum.
bool state_rank_exceeds(const Matrix *state, int rank) {
  Arena arena = {0};
  const size_t side = (size_t)rank + 1;
  Complex *block = rank < state->shape.rows ? ARENA_ARRAY(&arena, Complex, side * (side + 1)) : NULL;
  for (size_t i = 0; block && i < side; i++)
    for (size_t j = 0; j <= i; j++)
      block[i * side + j] = hermitian_element(state, i, j) - (i == j ? 2 * RANK_CUT : 0);
  const bool exceeds = block && LAPACKE_zpotrf_work(LAPACK_COL_MAJOR, 'U', (int)side, block, (int)side) == 0;
  arena_clear(&arena);
  return exceeds;
}

bool state_spectrum(Spectrum *spectrum, Arena *arena, const Matrix *state, Failure *failure) {
  const int n = state->shape.rows, most = n / RANK_FRACTION;
  if (n > SMALL_STATE && !state_rank_exceeds(state, most)) {
    Complex *factor = ARENA_ARRAY(arena, Complex, (size_t)most * n);
    double *diagonal = ARENA_ARRAY(arena, double, n);
    const int rank = arena->failed ? 0 : low_rank_factor(factor, diagonal, state, most);
    if (rank && reproduces(factor, rank, state))
      return allocate(spectrum, arena, n, rank, failure) && spectrum_of_factor(spectrum, arena, factor, failure);
  }
  return allocate(spectrum, arena, n, n, failure) &&
         hermitian_eigen(spectrum->values, spectrum->vectors, state->data, n, failure);
}
