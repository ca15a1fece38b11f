// The columns of a projector's Cholesky factor are orthonormal, and each stays within one connected component.
#include "symmetry/sparse.h"

#include "matrix/algebra.h"
#include "symmetry/algebra.h"

// A projector is sparse if at most one in so many of its elements counts.
enum { SPARSE_RATIO = 16 };

// Returns the number of elements that are left.
static size_t clear_noise(Complex *elements, size_t length) {
  size_t count = 0;
  for (size_t index = 0; index < length; index++) {
    elements[index] = denoised(elements[index], GENERATOR_NOISE);
    count += elements[index] != 0;
  }
  return count;
}

// Takes out the ket with the largest pivot. The projector is transposed, so that its rows are kets.
static void take_row(Complex *row, Complex *projector, size_t levels) {
  size_t pivot = 0;
  for (size_t level = 1; level < levels; level++)
    pivot = creal(projector[level * (levels + 1)]) > creal(projector[pivot * (levels + 1)]) ? level : pivot;
  const double root = sqrt(creal(projector[pivot * (levels + 1)]));
  for (size_t level = 0; level < levels; level++)
    row[level] = projector[pivot * levels + level] / root;
  for (size_t a = 0; a < levels; a++)
    for (size_t b = 0; row[a] != 0 && b < levels; b++)
      projector[a * levels + b] -= times(conj(row[a]), row[b]);
}

bool sparsen_rows(Complex *rows, int count, int levels) {
  Arena arena = {0};
  const size_t length = (size_t)levels * levels;
  Complex *projector = ARENA_ARRAY(&arena, Complex, length);
  if (projector) {
    multiply(projector, rows, ADJOINT, rows, AS_IS, levels, count, levels);
    const bool is_sparse = clear_noise(projector, length) <= length / SPARSE_RATIO;
    for (int index = 0; is_sparse && index < count; index++)
      take_row(rows + (size_t)index * levels, projector, (size_t)levels);
  }
  const bool allocated = !arena.failed;
  arena_clear(&arena);
  return allocated;
}
