// A floor never exceeds the least eigenvalue, even within rounding of zero, and is near it when it stands apart.
#include "explain.h"

#include "matrix/random.h"
#include "matrix/spectra.h"
#include "proof/pencil.h"
#include "support/arena.h"

enum { LARGEST = 24, ELEMENTS = LARGEST * (LARGEST + 1) / 2 };

typedef long double complex Wide;

static _Alignas(64) double directions[3][MOST_LANES];

static Wide element_at(const PencilElement *element, double strength, int field) {
  Wide sum = element->witness;
  for (int k = 0; k < 3; k++)
    sum += (long double)strength * directions[k][field] * element->spin[k];
  return sum;
}

// Whether level - W - h·S is positive definite, by elimination in extended precision.
static bool is_above(const Pencil *pencil, long double level, double strength, int field) {
  const int n = pencil->rank;
  const PencilElement *element = pencil->elements;
  Wide m[LARGEST][LARGEST];
  for (int j = 0; j < n; j++)
    for (int i = j; i < n; i++)
      m[i][j] = (i == j) * level - element_at(element++, strength, field);
  for (int k = 0; k < n; k++) {
    if (!(creall(m[k][k]) > 0))
      return false;
    for (int j = k + 1; j < n; j++)
      for (int i = j; i < n; i++)
        m[i][j] -= m[i][k] * conjl(m[j][k]) / creall(m[k][k]);
  }
  return true;
}

static double largest_eigenvalue(const Pencil *pencil, double strength) {
  const int n = pencil->rank;
  const PencilElement *element = pencil->elements;
  Complex m[LARGEST * LARGEST];
  double values[LARGEST];
  Failure failure;
  for (int j = 0; j < n; j++)
    for (int i = j; i < n; i++) {
      m[i * n + j] = (Complex)element_at(element++, strength, 0);
      m[j * n + i] = conj(m[i * n + j]);
    }
  EXPECT(hermitian_eigen(values, NULL, m, n, &failure));
  return values[0];
}

static Pencil random_pencil(PencilElement *elements, Random *random, int n) {
  const int count = n * (n + 1) / 2;
  random_gaussians((Complex *)elements, 4 * (size_t)count, random);
  for (int j = 0, diagonal = 0; j < n; diagonal += n - j, j++)
    for (Complex *z = (Complex *)&elements[diagonal]; z < (Complex *)&elements[diagonal + 1]; z++)
      *z = creal(*z);
  const double norm = sqrt(2 * norm_squared((Complex *)elements, 4 * (size_t)count));
  return (Pencil){n, elements, norm, norm};
}

// The fields differ by about the margin, so some lanes pass and some fail.
static void check_margin(const PencilKernel *kernel, const Pencil *pencil, double strength, double margin, void *work) {
  for (int field = 0; field < MOST_LANES; field++) {
    const double angle = 0.7 + field * margin / strength;
    directions[0][field] = 0.6 * cos(angle), directions[1][field] = 0.6 * sin(angle), directions[2][field] = 0.8;
  }
  const double level = largest_eigenvalue(pencil, strength) + margin;
  _Alignas(64) double floors[MOST_LANES];
  kernel->floors(floors, pencil, &(Fields){MOST_LANES, {directions[0], directions[1], directions[2]}, strength, level},
                 work);
  for (int field = 0; field < MOST_LANES; field++)
    EXPECT_THAT(floors[field] == -INFINITY || is_above(pencil, (long double)level - floors[field], strength, field),
                "rank %d, strength %g, margin %g: the floor %g is too high", pencil->rank, strength, margin,
                floors[field]);
  const double rounding = pencil_rounding(pencil, level, strength);
  if (margin > 100 * rounding && margin < 1e-4)
    EXPECT_THAT(floors[0] > 0.95 * margin, "rank %d: the floor %g is far below %g", pencil->rank, floors[0], margin);
  if (margin < -rounding)
    EXPECT(floors[0] == -INFINITY);
}

int main(void) {
  static const double margins[] = {1, 1e-5, 1e-8, 1e-12, 1e-14, 1e-15, 0, -1e-15, -1e-14, -1e-3};
  static PencilElement elements[ELEMENTS];
  Arena arena = {0};
  void *workspace = arena_take(&arena, 1, pencil_workspace_bytes(LARGEST));
  Random random = random_stream(1, 0);
  for (int set = 0; set < KERNEL_SET_COUNT; set++)
    for (int n = 1; n <= LARGEST && kernel_set_supported((KernelSet)set); n += 1 + n / 6) {
      const Pencil pencil = random_pencil(elements, &random, n);
      for (int i = 0; i < 2 * COUNT_OF(margins); i++) {
        const double strength = i % 2 ? 1e4 : 1;
        check_margin(VARIANT(pencil_kernel, set), &pencil, strength, margins[i / 2] * strength, workspace);
      }
    }
  arena_clear(&arena);
  return expect_summary();
}
