#include "matrix/algebra.h"

#include "support/arena.h"
#include "support/openmp.h"

#include <cblas.h>
#include <lapacke.h>
#include <pthread.h>
#include <string.h>

static enum CBLAS_TRANSPOSE blas_orientation(Orientation orientation) {
  return orientation == AS_IS ? CblasNoTrans : orientation == TRANSPOSED ? CblasTrans : CblasConjTrans;
}

void multiply(Complex *result, const Complex *a, Orientation a_as, const Complex *b, Orientation b_as, int rows,
              int inner, int columns) {
  const Complex one = 1, zero = 0;
  cblas_zgemm(CblasRowMajor, blas_orientation(a_as), blas_orientation(b_as), rows, columns, inner, &one, a,
              a_as == AS_IS ? inner : rows, b, b_as == AS_IS ? columns : inner, &zero, result, columns);
}

// The LU factors of the transpose, which is how LAPACK reads a row-major array.
typedef struct {
  Arena arena;
  Complex *factors;
  lapack_int *pivots;
  bool singular;
} Factored;

static bool factor(Factored *lu, const Complex *a, int n) {
  lu->factors = ARENA_ARRAY(&lu->arena, Complex, (size_t)n * (n + 1));
  lu->pivots = ARENA_ARRAY(&lu->arena, lapack_int, n);
  if (lu->arena.failed)
    return false;
  memcpy(lu->factors, a, (size_t)n * n * sizeof *a);
  lu->singular = LAPACKE_zgetrf_work(LAPACK_COL_MAJOR, n, n, lu->factors, n, lu->pivots) != 0;
  return true;
}

bool determinant(Complex *result, const Complex *a, int n, Failure *failure) {
  Factored lu = {0};
  const bool factored = factor(&lu, a, n);
  *result = 1;
  for (int i = 0; factored && i < n; i++)
    *result = times(lu.pivots[i] == i + 1 ? *result : -*result, lu.factors[(size_t)i * n + i]);
  arena_clear(&lu.arena);
  return factored || FAIL_MEMORY(failure);
}

bool invert(Complex *result, const Complex *a, int n, Failure *failure) {
  Factored lu = {0};
  const int work_size = 32 * n;
  Complex *work = ARENA_ARRAY(&lu.arena, Complex, work_size);
  const bool factored = factor(&lu, a, n);
  if (factored && !lu.singular) {
    LAPACKE_zgetri_work(LAPACK_COL_MAJOR, n, lu.factors, n, lu.pivots, work, work_size);
    memcpy(result, lu.factors, (size_t)n * n * sizeof *a);
  }
  arena_clear(&lu.arena);
  if (!factored)
    return FAIL_MEMORY(failure);
  return !lu.singular || FAIL(failure, "the matrix is singular, so it has no inverse");
}

// OpenBLAS on POSIX threads has one setting for the process. On OpenMP it follows the setting of the thread that calls.
static pthread_mutex_t hold_lock = PTHREAD_MUTEX_INITIALIZER;
static int holders, threads_before;
static _Thread_local int own_holds, openmp_threads_before;

static void lock_holds(void) {
  pthread_mutex_lock(&hold_lock);
}

static void unlock_holds(void) {
  pthread_mutex_unlock(&hold_lock);
}

// GNU OpenMP does not notice that a fork has lost its threads, and would wait for them for ever.
static void start_fork(void) {
  unlock_holds();
  if (openblas_get_parallel() == OPENBLAS_OPENMP) {
    openmp_exchange_threads(1);
    openmp_threads_before = 1;
  }
}

// A fork must not inherit the lock from a thread that it does not have.
__attribute__((constructor)) static void prepare_for_forks(void) {
  pthread_atfork(lock_holds, unlock_holds, start_fork);
}

void blas_hold_one_thread(void) {
  if (own_holds++ == 0)
    openmp_threads_before = openmp_exchange_threads(1);
  lock_holds();
  if (holders++ == 0 && openblas_get_parallel() == OPENBLAS_THREAD && (threads_before = openblas_get_num_threads()) > 1)
    openblas_set_num_threads(1);
  unlock_holds();
}

void blas_release_threads(void) {
  lock_holds();
  if (--holders == 0 && threads_before > 1)
    openblas_set_num_threads(threads_before);
  unlock_holds();
  if (--own_holds == 0)
    openmp_exchange_threads(openmp_threads_before);
}
