// Sets up the qubit's operators on the support, and covers the ball at finer and finer tolerances.
#include "proof/qubit.h"

#include "matrix/algebra.h"
#include "matrix/spectra.h"
#include "proof/shells.h"
#include "support/pool.h"

#include <float.h>
#include <string.h>

// Each face of the cube is cut into SIDE x SIDE patches, one for each task.
enum { SIDE = 4, PATCHES = 6 * SIDE * SIDE };
// Each pass asks up to this much more than the one before, whose result stands if the budget ends.
static const double PASS_RATIO = 50;
static const double MOST_WORKSPACE_BYTES = 1e8;

typedef struct {
  Pencil pencil;
  double spin_error, support_defect, image_defect, lowest;
  double witness_error; // cells speak of c†Wc for a unit c, which is this near its value where |Vc| = 1
} Operators;

typedef struct {
  const Shell *ball;
  Coverer *coverers;
  Cover covers[PATCHES];
} Pass;

// The relative error of a complex sum of so many products, with a few more operations.
static double sum_error(int count) {
  return (1.5 * count + 8) * DBL_EPSILON;
}

static double norm_above(const Complex *matrix, size_t size) {
  return sqrt(norm_squared(matrix, size)) * (1 + (double)(size + 4) * DBL_EPSILON) + sqrt(DBL_MIN);
}

// At least ‖B†B - 1‖. `gram` is overwritten.
static double isometry_defect(Complex *gram, const Complex *b, int rows, int rank) {
  const double norm = norm_above(b, (size_t)rows * rank);
  multiply(gram, b, ADJOINT, b, AS_IS, rank, rows, rank);
  for (int i = 0; i < rank; i++)
    gram[i * rank + i] -= 1;
  return norm_above(gram, (size_t)rank * rank) + sum_error(rows) * norm * norm;
}

// At most λ_min(W). LAPACK only suggests a level, and the pencil of -W at no field proves it.
static double lowest_eigenvalue(Arena *arena, const Pencil *pencil, const QubitProblem *problem) {
  const int n = pencil->rank, count = n * (n + 1) / 2;
  PencilElement *negated = ARENA_ARRAY(arena, PencilElement, count);
  double *values = ARENA_ARRAY(arena, double, n), *zeros = ARENA_ARRAY(arena, double, MOST_LANES);
  double *floors = ARENA_ARRAY(arena, double, MOST_LANES);
  void *workspace = arena_take(arena, 1, pencil_workspace_bytes(n));
  Failure failure;
  if (arena->failed || !hermitian_eigen(values, NULL, problem->witness, n, &failure))
    return -INFINITY;
  for (int i = 0; i < count; i++)
    negated[i].witness = -pencil->elements[i].witness;
  const Fields none = {1, {zeros, zeros, zeros}, 0, 1e-6 * pencil->witness_norm - values[n - 1]};
  VARIANT(pencil_kernel, problem->kernels)
      ->floors(floors, &(Pencil){n, negated, pencil->witness_norm}, &none, workspace);
  return floors[0] > 0 ? -none.level : -INFINITY;
}

// With B = (B₀; B₁) and P_ab = B_a† B_b, the Pauli operators are P₀₁ + P₁₀, i (P₁₀ - P₀₁) and P₀₀ - P₁₁.
static void fill_pencil(PencilElement *element, Complex *products, const Complex *image, const QubitProblem *problem) {
  const int n = problem->rank, half = problem->rows / 2;
  const Complex *lower = image + (size_t)half * n;
  Complex *up = products, *down = up + n * n, *across = down + n * n;
  multiply(up, image, ADJOINT, image, AS_IS, n, half, n);
  multiply(down, lower, ADJOINT, lower, AS_IS, n, half, n);
  multiply(across, image, ADJOINT, lower, AS_IS, n, half, n);
  for (int j = 0; j < n; j++)
    for (int i = j; i < n; i++) {
      const Complex forth = across[i * n + j], back = conj(across[j * n + i]);
      *element++ = (PencilElement){problem->witness[i * n + j],
                                   {forth + back, I * (back - forth), up[i * n + j] - down[i * n + j]}};
    }
}

// The computed B is within `moved` of A V. An operator that is read from one triangle has √2 times the error of the
// product, and the three together √3 times that.
static bool make_operators(Operators *operators, Arena *arena, const QubitProblem *problem, Failure *failure) {
  const int n = problem->rank;
  const size_t square = (size_t)n * n, size = (size_t)problem->rows * n;
  PencilElement *elements = ARENA_ARRAY(arena, PencilElement, (square + n) / 2);
  Complex *products = ARENA_ARRAY(arena, Complex, 3 * square);
  Complex *product = problem->isometry ? ARENA_ARRAY(arena, Complex, size) : NULL;
  if (arena->failed)
    return FAIL_MEMORY(failure);
  double moved = 0;
  if (product) {
    multiply(product, problem->isometry, AS_IS, problem->vectors, AS_IS, problem->rows, problem->levels, n);
    moved = sum_error(problem->levels) * norm_above(problem->isometry, (size_t)problem->rows * problem->levels) *
            norm_above(problem->vectors, (size_t)problem->levels * n);
  }
  const Complex *image = product ? product : problem->vectors;
  operators->support_defect = isometry_defect(products, problem->vectors, problem->levels, n);
  operators->image_defect = isometry_defect(products, image, problem->rows, n) + 3 * moved;
  if (!(operators->support_defect + operators->image_defect < 1e-4))
    return FAIL(failure, "the basis of the support is not orthonormal");
  fill_pencil(elements, products, image, problem);
  operators->pencil = (Pencil){n, elements, norm_above(problem->witness, square), 1.01 * sqrt(3.0 * n)};
  operators->spin_error = 2.5 * sum_error(problem->rows / 2) * n + 6 * moved + 1.01 * operators->image_defect;
  operators->witness_error = 1.01 * operators->support_defect * operators->pencil.witness_norm;
  operators->lowest = product || n < problem->levels
                          ? -INFINITY
                          : lowest_eigenvalue(arena, &operators->pencil, problem) - 2 * operators->witness_error;
  return true;
}

static void run_task(void *context, int task, int thread) {
  Pass *pass = context;
  const int row = task / SIDE % SIDE, column = task % SIDE;
  const double u = -1 + 2.0 * row / SIDE, v = -1 + 2.0 * column / SIDE;
  const Patch patch = {task / (SIDE * SIDE), {u, u + 2.0 / SIDE}, {v, v + 2.0 / SIDE}};
  Cover cover = pass->covers[task];
  cover_patch(&cover, &pass->coverers[thread], pass->ball, &patch);
  pass->covers[task] = cover;
}

static void keep_watch(void *context) {
  budget_proceed(((Pass *)context)->coverers->budget, NULL);
}

// No task learns of another's kets, so the result does not depend on the threads. Returns the depth that it proved.
static double run_pass(QubitProof *proof, Pass *pass, Pool *pool, double allowed) {
  const size_t rank = (size_t)pass->coverers->pencil->rank;
  double depth = -INFINITY;
  for (int task = 0; task < PATCHES; task++)
    pass->covers[task] = (Cover){allowed, -INFINITY, .ket = proof->kets + task * rank};
  pool_run_watched(pool, PATCHES, run_task, keep_watch, pass);
  for (const Cover *cover = pass->covers; cover < pass->covers + PATCHES; cover++) {
    depth = fmax(depth, cover->depth);
    proof->factorisations += cover->factorisations;
    if (cover->has_ket)
      memmove(proof->kets + proof->ket_count++ * rank, cover->ket, rank * sizeof(Complex));
  }
  return depth;
}

// The ratio of tolerances that half the remaining time affords, if the cost goes on growing as it last did.
static double affordable_ratio(const Budget *budget, double last_seconds, double growth, double last_ratio) {
  const double exponent = fmin(fmax(log(growth) / log(last_ratio), 0.25), 1.5);
  const double left = budget->seconds - (machine_seconds() - budget->started);
  return fmin(fmax(pow(0.5 * left / last_seconds, 1 / exponent), 2), PASS_RATIO);
}

// A pass that must raise its target has found the depth to within an eighth, so a finer one would add nothing.
static void run_passes(QubitProof *proof, Pass *pass, Pool *pool, const QubitProblem *problem, double rounding) {
  Budget *budget = pass->coverers->budget;
  const double range = fabs(problem->profile.values[0] - problem->profile.values[problem->profile.count - 1]);
  const double finest = fmax(problem->tolerance - rounding, problem->tolerance / 2);
  double allowed = finest, ratio = PASS_RATIO, last_cost = 1;
  while (allowed * PASS_RATIO < range / 10)
    allowed *= PASS_RATIO;
  while (!proof->ket_count && budget_proceed(budget, &(Progress){proof->depth, .evaluations = proof->factorisations})) {
    const double started = machine_seconds(), before = (double)proof->factorisations;
    const double depth = run_pass(proof, pass, pool, allowed);
    proof->depth = fmin(proof->depth, nextafter(depth + rounding, INFINITY));
    if (allowed == finest || depth > allowed)
      break;
    const double cost = (double)proof->factorisations - before;
    ratio = affordable_ratio(budget, machine_seconds() - started, cost / last_cost, ratio);
    allowed = allowed / ratio < 1.5 * finest ? finest : allowed / ratio;
    last_cost = cost;
  }
}

static bool prove(QubitProof *proof, Arena *arena, const QubitProblem *problem, Budget *budget, Failure *failure) {
  const double room = MOST_WORKSPACE_BYTES / (1.5 * (double)pencil_workspace_bytes(problem->rank));
  const int threads = (int)fmax(1, fmin(room, smaller(problem->threads, PATCHES)));
  Operators operators;
  if (!make_operators(&operators, arena, problem, failure))
    return false;
  const Pencil spins = {problem->rank, .spin_norm = operators.pencil.spin_norm};
  const double error_per_slope = operators.spin_error + pencil_rounding(&spins, 1, 1);
  Pass pass = {shells_of(arena, &problem->profile, error_per_slope), ARENA_ARRAY(arena, Coverer, threads)};
  for (int thread = 0; thread < threads && !arena->failed; thread++) {
    pass.coverers[thread] = (Coverer){&operators.pencil, VARIANT(pencil_kernel, problem->kernels), operators.spin_error,
                                      operators.lowest, budget};
    coverer_allocate(&pass.coverers[thread], arena);
  }
  *proof = (QubitProof){INFINITY, 1.01 * (operators.support_defect + operators.image_defect),
                        .kets = ARENA_ARRAY(arena, Complex, (size_t)PATCHES * problem->rank)};
  if (arena->failed)
    return FAIL_MEMORY(failure);
  Pool *pool = pool_create(threads);
  run_passes(proof, &pass, pool, problem, operators.witness_error);
  pool_destroy(pool);
  return true;
}

bool qubit_prove(QubitProof *proof, Arena *arena, const QubitProblem *problem, Budget *budget, Failure *failure) {
  blas_hold_one_thread();
  const bool proved = prove(proof, arena, problem, budget, failure);
  blas_release_threads();
  return proved;
}
