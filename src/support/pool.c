// A task may last only microseconds, so threads spin briefly before they sleep. Each starts on its own stretch of the
// tasks, which keeps data in its cache from one run to the next, and then takes what is unclaimed, so a thread that
// the system has set aside holds up nothing that it has not begun.
#include "support/pool.h"

#include "support/machine.h"
#include "support/openmp.h"

#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static const double STARTING_DELAY = 0.003;
enum { SPINS_BEFORE_YIELDING = 2000, SPINS_BEFORE_SLEEPING = 6000, COUNT_BITS = 16 };

typedef struct {
  Pool *pool;
  int index;
  pthread_t handle;
} Worker;

struct Pool {
  _Alignas(64) _Atomic uint64_t job; // a serial number, with the count of tasks in its low bits
  Task *task;
  void *context;
  _Alignas(64) atomic_int unfinished;
  _Alignas(64) atomic_int sleepers;
  atomic_bool closing;
  int wanted, started;
  bool launched;
  double created;
  pthread_mutex_t lock;
  pthread_cond_t wake;
  struct {
    _Alignas(64) _Atomic uint64_t job; // the last job in which this task was taken
  } claims[MOST_TASKS];
  Worker workers[MOST_THREADS];
};

static void relax(int spins) {
  if (spins >= SPINS_BEFORE_YIELDING)
    sched_yield();
#if defined(__x86_64__)
  else
    __builtin_ia32_pause();
#elif defined(__aarch64__)
  else
    __asm__ volatile("yield");
#endif
}

// Fails for a job that is over, since all its tasks have been taken by it or by a later one.
static bool claim(Pool *pool, int task, uint64_t job) {
  uint64_t last = atomic_load_explicit(&pool->claims[task].job, memory_order_relaxed);
  return last < job && atomic_compare_exchange_strong(&pool->claims[task].job, &last, job);
}

static int count_of(uint64_t job) {
  return (int)(job % (1U << COUNT_BITS));
}

static void try_task(Pool *pool, uint64_t job, int task, int thread) {
  if (claim(pool, task, job)) {
    pool->task(pool->context, task, thread);
    atomic_fetch_sub(&pool->unfinished, 1);
  }
}

// Takes others' tasks from the far end of their stretches.
static void take_leftovers(Pool *pool, uint64_t job, int thread) {
  for (int task = count_of(job) - 1; task >= 0; task--)
    try_task(pool, job, task, thread);
}

// Even a look at another's claim moves it between caches, so with one task each that waits until someone is late.
static void work_on(Pool *pool, uint64_t job, int thread) {
  const int count = count_of(job), threads = pool->wanted;
  for (int task = (thread * count + threads - 1) / threads; task * threads < (thread + 1) * count; task++)
    try_task(pool, job, task, thread);
  if (count > threads)
    take_leftovers(pool, job, thread);
}

static void await_job(Pool *pool, uint64_t seen) {
  for (int spins = 0; spins < SPINS_BEFORE_SLEEPING; spins++) {
    if (pool->job != seen)
      return;
    relax(spins);
  }
  pthread_mutex_lock(&pool->lock);
  pool->sleepers++;
  while (pool->job == seen)
    pthread_cond_wait(&pool->wake, &pool->lock);
  pool->sleepers--;
  pthread_mutex_unlock(&pool->lock);
}

static void *serve(void *argument) {
  const Worker *worker = argument;
  Pool *pool = worker->pool;
  openmp_exchange_threads(1);
  for (;;) {
    const uint64_t job = pool->job;
    if (pool->closing)
      return NULL;
    work_on(pool, job, worker->index);
    await_job(pool, job);
  }
}

static uint64_t next_job(const Pool *pool, int count) {
  return (((pool->job >> COUNT_BITS) + 1) << COUNT_BITS) + (uint64_t)count;
}

static void announce(Pool *pool, uint64_t job) {
  pool->job = job;
  if (pool->sleepers) {
    pthread_mutex_lock(&pool->lock);
    pthread_cond_broadcast(&pool->wake);
    pthread_mutex_unlock(&pool->lock);
  }
}

// Workers block every signal, which leaves those to the program's own threads.
static void launch(Pool *pool) {
  sigset_t all, previous;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &previous);
  for (; pool->started < pool->wanted; pool->started++) {
    Worker *worker = &pool->workers[pool->started];
    *worker = (Worker){.pool = pool, .index = pool->started};
    if (pthread_create(&worker->handle, NULL, serve, worker) != 0)
      break;
  }
  pthread_sigmask(SIG_SETMASK, &previous, NULL);
  pool->launched = true;
}

Pool *pool_create(int threads) {
  Pool *pool = threads > 1 ? aligned_alloc(_Alignof(Pool), sizeof(Pool)) : NULL;
  if (!pool)
    return NULL;
  memset(pool, 0, sizeof *pool);
  pool->wanted = threads < MOST_THREADS ? threads : MOST_THREADS;
  pool->started = 1;
  pool->created = machine_seconds();
  pthread_mutex_init(&pool->lock, NULL);
  pthread_cond_init(&pool->wake, NULL);
  return pool;
}

void pool_destroy(Pool *pool) {
  if (!pool)
    return;
  pool->closing = true;
  announce(pool, next_job(pool, 0));
  for (int i = 1; i < pool->started; i++)
    pthread_join(pool->workers[i].handle, NULL);
  pthread_cond_destroy(&pool->wake);
  pthread_mutex_destroy(&pool->lock);
  free(pool);
}

int pool_width(Pool *pool) {
  if (!pool)
    return 1;
  if (!pool->launched && machine_seconds() - pool->created > STARTING_DELAY)
    launch(pool);
  return pool->started;
}

void pool_start(Pool *pool) {
  if (pool && !pool->launched)
    launch(pool);
}

// Tasks that ran before the threads started are marked as taken.
void pool_run_watched(Pool *pool, int count, Task *task, void (*waiting)(void *context), void *context) {
  int done = 0;
  while (done < count && (done == count - 1 || pool_width(pool) == 1))
    task(context, done++, 0);
  if (done == count)
    return;
  const uint64_t job = next_job(pool, count);
  for (int i = 0; i < done; i++)
    pool->claims[i].job = job;
  pool->task = task;
  pool->context = context;
  pool->unfinished = count - done;
  announce(pool, job);
  work_on(pool, job, 0);
  for (int spins = 0; pool->unfinished; spins += spins < SPINS_BEFORE_SLEEPING) {
    relax(spins);
    if (spins == SPINS_BEFORE_YIELDING)
      take_leftovers(pool, job, 0);
    if (waiting && spins == SPINS_BEFORE_SLEEPING) {
      waiting(context);
      nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);
    }
  }
}

void pool_run(Pool *pool, int count, Task *task, void *context) {
  pool_run_watched(pool, count, task, NULL, context);
}
