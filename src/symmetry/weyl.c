#include "symmetry/weyl.h"

#include "support/arena.h"

static int shifted(int level, int shift, const Dims *dims) {
  int sum = 0;
  for (int k = dims->count - 1, stride = 1; k >= 0; stride *= dims->levels[k--])
    sum += (level / stride + shift / stride) % dims->levels[k] * stride;
  return sum;
}

// The Fourier transform along one subsystem, whose roots of unity are every so many of those of all the levels.
static void transform(Complex *out, const Complex *in, int levels, int size, int stride, const Complex *roots) {
  for (int level = 0; level < levels; level++) {
    const int digit = level / stride % size, base = level - digit * stride;
    Complex sum = 0;
    for (int x = 0, power = 0; x < size; x++, power += power + digit < size ? digit : digit - size)
      sum += times(roots[(size_t)power * (levels / size)], in[base + x * stride]);
    out[level] = sum;
  }
}

int orthogonal_weyl_strings(int *found, int most, const Matrix *m, double tolerance) {
  Arena arena = {0};
  const Dims *dims = &m->shape.row_dims;
  const int levels = m->shape.rows;
  Complex *roots = ARENA_ARRAY(&arena, Complex, levels);
  Complex *buffers[] = {ARENA_ARRAY(&arena, Complex, levels), ARENA_ARRAY(&arena, Complex, levels)};
  int count = arena.failed ? -1 : 0;
  for (int k = 0; count == 0 && k < levels; k++)
    roots[k] = cexp(CMPLX(0, 2 * PI * k / levels));
  for (int a = 0; count >= 0 && count < most && a < levels; a++) {
    for (int x = 0; x < levels; x++)
      buffers[dims->count % 2][x] = m->data[(size_t)x * levels + shifted(x, a, dims)];
    for (int k = dims->count - 1, stride = 1; k >= 0; stride *= dims->levels[k--])
      transform(buffers[k % 2], buffers[1 - k % 2], levels, dims->levels[k], stride, roots);
    for (int b = 0; count < most && b < levels; b++)
      if (abs2(buffers[0][b]) <= tolerance * tolerance)
        found[count++] = a * levels + b;
  }
  arena_clear(&arena);
  return count;
}
