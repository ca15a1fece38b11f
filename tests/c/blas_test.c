// OpenBLAS is held to one thread, and works in a fork. `make check-openmp` runs this on its OpenMP build.
#include "expect.h"

#include "matrix/algebra.h"
#include "support/openmp.h"
#include "support/pool.h"

#include <cblas.h>
#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>

enum { SIDE = 128, THREADS = 3 };

static int threads_for_caller(void) {
  if (openblas_get_parallel() != OPENBLAS_OPENMP)
    return openblas_get_num_threads();
  const int count = openmp_exchange_threads(1);
  openmp_exchange_threads(count);
  return count;
}

static void allow_threads(void) {
  openblas_set_num_threads(THREADS);
  openmp_exchange_threads(THREADS);
}

// The product is large enough for OpenBLAS to share it out.
static bool multiplies(void) {
  static Complex ones[SIDE * SIDE], product[SIDE * SIDE];
  for (int i = 0; i < SIDE * SIDE; i++)
    ones[i] = 1;
  multiply(product, ones, AS_IS, ones, AS_IS, SIDE, SIDE, SIDE);
  return product[0] == SIDE && product[SIDE * SIDE - 1] == SIDE;
}

// Each task waits for the others, so that every thread of the pool has one.
static void check_worker(void *arrived, int task, int thread) {
  ++*(atomic_int *)arrived;
  for (int waits = 0; *(atomic_int *)arrived < THREADS && waits < 60000; waits++)
    usleep(1000);
  EXPECT(threads_for_caller() == 1);
}

static void *hold_on_another_thread(void *unused) {
  blas_hold_one_thread();
  EXPECT(threads_for_caller() == 1);
  blas_release_threads();
  return NULL;
}

static void test_holding(void) {
  atomic_int arrived = 0;
  pthread_t other;
  const int before = threads_for_caller();
  EXPECT(before == THREADS || openblas_get_parallel() == OPENBLAS_SEQUENTIAL);
  blas_hold_one_thread();
  blas_hold_one_thread();
  blas_release_threads();
  EXPECT(pthread_create(&other, NULL, hold_on_another_thread, NULL) == 0 && pthread_join(other, NULL) == 0);
  Pool *pool = pool_create(THREADS);
  pool_start(pool);
  pool_run(pool, THREADS, check_worker, &arrived);
  pool_destroy(pool);
  blas_release_threads();
  EXPECT(threads_for_caller() == before);
}

static void test_fork_after_threads(void) {
  int status = -1;
  EXPECT(multiplies());
  const pid_t child = fork();
  if (child == 0) {
    alarm(60);
    _exit(!multiplies());
  }
  EXPECT(child > 0 && waitpid(child, &status, 0) == child && status == 0);
}

int main(void) {
  allow_threads();
  test_holding();
  test_fork_after_threads();
  return expect_summary();
}
