// As a map of complex vectors, C u = P u + Q ū with P Hermitian and Q symmetric. So the complement is made of the sums
//   linear[ac, bd] = Σ_i P_i[a, c] ȳ_i[b] y_i[d]   and   antilinear[ac, bd] = Σ_i Q_i[a, c] ȳ_i[b] ȳ_i[d],
// which are products of matrices over i. Their symmetries leave 2 rows · rank⁴ multiply-adds.
#include "optimize/schur.h"

#include "optimize/curvature.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

double schur_bytes(int rank, int rows) {
  const double square = (double)rank * rank;
  return sizeof(double) * (square * (square + 4.0 * rank) + rows * (2 * square + 5.0 * rank));
}

double schur_work(int rank, int rows) {
  const double square = (double)rank * rank;
  return square * square * (2.0 * rows + square / 6 + 20);
}

bool schur_init(Schur *schur, Arena *arena, int rank, int rows) {
  const size_t side = (size_t)rank, square = side * side;
  *schur = (Schur){rank,
                   rows,
                   .matrix = ARENA_ARRAY(arena, double, square *square),
                   .vector = ARENA_ARRAY(arena, double, square),
                   .outer = ARENA_ARRAY(arena, double, rows *square),
                   .linear = ARENA_ARRAY(arena, double, 2 * side * rows),
                   .linear_sums = ARENA_ARRAY(arena, double, 2 * side * square),
                   .square = ARENA_ARRAY(arena, Complex, rows * triangle(rank)),
                   .antilinear = ARENA_ARRAY(arena, Complex, side * rows),
                   .antilinear_sums = ARENA_ARRAY(arena, Complex, side * triangle(rank))};
  return !arena->failed;
}

// For each row: ȳ yᵀ as a real matrix, and the lower triangle of ȳ ȳᵀ.
static void tabulate_rows(const Schur *schur, const Stiefel *stiefel, int lanes) {
  const int rank = schur->rank, size = stiefel->split.block_length / lanes;
  for (int i = 0; i < schur->rows; i++) {
    const double *row = stiefel->point + (size_t)(i / lanes) * lanes * size + i % lanes;
    double *outer = schur->outer + (size_t)i * rank * rank;
    for (size_t b = 0; b < (size_t)rank; b++)
      for (size_t d = 0; d <= b; d++) {
        const Complex left = CMPLX(row[2 * b * lanes], -row[(2 * b + 1) * lanes]);
        const Complex right = CMPLX(row[2 * d * lanes], row[(2 * d + 1) * lanes]), product = times(left, right);
        outer[b * rank + d] = creal(product) + cimag(product);
        outer[d * rank + b] = creal(product) - cimag(product);
        schur->square[i * triangle(rank) + triangle((int)b) + d] = times(left, conj(right));
      }
  }
}

// P[a, c] and Q[a, c] of every row, for c ≤ a. The diagonal is halved, since the transpose is added at the end.
static void tabulate_inverses(const Schur *schur, const double *inverses, int size, size_t lanes, int a) {
  const size_t rows = (size_t)schur->rows;
  for (size_t i = 0; i < rows; i++) {
    const double *inverse = inverses + i / lanes * lanes * triangle(size) + i % lanes;
    const double *upper = inverse + triangle(2 * a) * lanes, *lower = inverse + triangle(2 * a + 1) * lanes;
    for (size_t c = 0; c <= (size_t)a; c++) {
      const double re_re = upper[2 * c * lanes], im_re = lower[2 * c * lanes], im_im = lower[(2 * c + 1) * lanes];
      const double re_im = c < (size_t)a ? upper[(2 * c + 1) * lanes] : im_re, half = c < (size_t)a ? 0.5 : 0.25;
      schur->linear[2 * c * rows + i] = half * (re_re + im_im);
      schur->linear[(2 * c + 1) * rows + i] = half * (im_re - re_im);
      schur->antilinear[c * rows + i] = CMPLX(half * (re_re - im_im), half * (im_re + re_im));
    }
  }
}

// Each sum lands in four places, as the real form of a Hermitian matrix mixes an element with its transpose.
static void scatter(const Schur *schur, size_t a, size_t c) {
  const size_t rank = (size_t)schur->rank, square = rank * rank;
  const double *by_re = schur->linear_sums + 2 * c * square, *by_im = by_re + square;
  const Complex *antilinear = schur->antilinear_sums + c * triangle(schur->rank);
  for (size_t b = 0; b < rank; b++) {
    double *ab = schur->matrix + (a * rank + b) * square, *ba = schur->matrix + (b * rank + a) * square;
    for (size_t d = 0; d < rank; d++) {
      const size_t bd = b * rank + d, db = d * rank + b;
      const double re = 0.5 * (by_re[bd] + by_re[db] - by_im[bd] + by_im[db]);
      const double im = 0.5 * (by_re[bd] - by_re[db] + by_im[bd] + by_im[db]);
      const Complex other = antilinear[d <= b ? triangle((int)b) + d : triangle((int)d) + b];
      ab[c * rank + d] += re + cimag(other);
      ba[d * rank + c] += re - cimag(other);
      ab[d * rank + c] += creal(other) + im;
      ba[c * rank + d] += creal(other) - im;
    }
  }
}

// The lower triangle gains the upper, tile by tile for the cache's sake.
static void add_transpose(double *matrix, size_t side) {
  enum { TILE = 16 };
  for (size_t first = 0; first < side; first += TILE)
    for (size_t i = first; i < side; i++)
      for (size_t j = first; j < first + TILE && j <= i; j++)
        matrix[i * side + j] += matrix[j * side + i];
}

bool schur_factorize(const Schur *schur, const Stiefel *stiefel, const double *inverses) {
  const int rank = schur->rank, rows = schur->rows, square = rank * rank, pairs = (int)triangle(rank);
  const int lanes = kernel_set_lanes(stiefel->kernels);
  memset(schur->matrix, 0, (size_t)square * square * sizeof(double));
  tabulate_rows(schur, stiefel, lanes);
  for (int a = 0; a < rank; a++) {
    tabulate_inverses(schur, inverses, stiefel->split.block_length / lanes, (size_t)lanes, a);
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, 2 * (a + 1), square, rows, 1, schur->linear, rows,
                schur->outer, square, 0, schur->linear_sums, square);
    cblas_zgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, a + 1, pairs, rows, &(Complex){1}, schur->antilinear, rows,
                schur->square, pairs, &(Complex){0}, schur->antilinear_sums, pairs);
    for (int c = 0; c <= a; c++)
      scatter(schur, (size_t)a, (size_t)c);
  }
  add_transpose(schur->matrix, (size_t)square);
  return LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', square, schur->matrix, square) == 0;
}

void schur_solve(const Schur *schur, Complex *matrix, int side) {
  const size_t rank = (size_t)schur->rank;
  const int square = schur->rank * schur->rank;
  double *vector = schur->vector;
  for (size_t i = 0; i < rank; i++)
    for (size_t j = 0; j <= i; j++) {
      vector[i * rank + j] = creal(matrix[i * side + j]) + cimag(matrix[i * side + j]);
      vector[j * rank + i] = creal(matrix[i * side + j]) - cimag(matrix[i * side + j]);
    }
  cblas_dtrsv(CblasColMajor, CblasUpper, CblasTrans, CblasNonUnit, square, schur->matrix, square, vector, 1);
  cblas_dtrsv(CblasColMajor, CblasUpper, CblasNoTrans, CblasNonUnit, square, schur->matrix, square, vector, 1);
  for (size_t i = 0; i < rank; i++)
    for (size_t j = 0; j < rank; j++)
      matrix[i * side + j] =
          -0.5 * CMPLX(vector[i * rank + j] + vector[j * rank + i], vector[i * rank + j] - vector[j * rank + i]);
}
