// Interpreters on separate threads, and threads within one search. `make check-threads` runs this under
// ThreadSanitizer.
#include "expect.h"
#include "qroof.h"

#include <math.h>
#include <pthread.h>
#include <unistd.h>

enum { INTERPRETERS = 4 };

// Each part of the library that has state outside the interpreter is here: OpenBLAS's thread count, CSDP, and output.
static const char WORK[] = "local rho = q.states.random({ 2, 2 }, { rank = 3, seed = seed })\n"
                           "local result = q.measures.linear_entropy(rho, { lower_bound = true, threads = 2 })\n"
                           "assert(result.value - result.lower_bound < 1e-6)\n"
                           "miss = result.value - q.exact.concurrence(rho) ^ 2 / 2\n"
                           "io.write(('x'):rep(seed))";

// The callback counts the process's threads, which shows that the search did start its own.
static const char SEARCH[] =
    "local function count_threads()\n"
    "  local status <close> = io.open '/proc/self/status'\n"
    "  return tonumber(status:read 'a':match 'Threads:%s*(%d+)')\n"
    "end\n"
    "function threads_added(levels, restarts)\n"
    "  local rho, before, added = q.states.random({ levels, levels }), count_threads(), 0\n"
    "  local result = q.measures.entanglement_of_formation(rho, { threads = 3, restarts = restarts,\n"
    "    progress = function(progress)\n"
    "      added = count_threads() - before\n"
    "      return progress.evaluations < 30 or added <= 0\n"
    "    end })\n"
    "  return result.stopped_by == 'progress' and added\n"
    "end";

typedef struct {
  pthread_t thread;
  size_t seed, written;
} Worker;

static atomic_int arrived;

// macOS has neither barriers nor unnamed semaphores.
static void wait_for_arrivals(int count) {
  while (arrived < count)
    usleep(100);
}

static void count_output(void *context, qroof_stream stream, const char *text, size_t length) {
  ((Worker *)context)->written += length;
}

static void *work(void *context) {
  Worker *worker = context;
  double miss = NAN;
  arrived++;
  wait_for_arrivals(INTERPRETERS);
  qroof *interpreter = qroof_open();
  qroof_set_output(interpreter, count_output, worker);
  qroof_set_number(interpreter, "seed", (double)worker->seed);
  if (!EXPECT(qroof_run_string(interpreter, WORK) == QROOF_OK))
    puts(qroof_message(interpreter));
  qroof_get_number(interpreter, "miss", &miss);
  EXPECT(fabs(miss) < 1e-9 && worker->written == worker->seed);
  qroof_close(interpreter);
  return NULL;
}

static void test_separate_interpreters(void) {
  Worker workers[INTERPRETERS];
  for (size_t i = 0; i < INTERPRETERS; i++) {
    workers[i] = (Worker){.seed = i + 1};
    EXPECT(pthread_create(&workers[i].thread, NULL, work, &workers[i]) == 0);
  }
  for (size_t i = 0; i < INTERPRETERS; i++)
    pthread_join(workers[i].thread, NULL);
}

// Threads share the terms of a large search, and take a restart each of a small one.
static void test_threads_in_a_search(void) {
  double sharing = 0, side_by_side = 0;
  qroof *interpreter = qroof_open();
  EXPECT(qroof_run_string(interpreter, SEARCH) == QROOF_OK);
  EXPECT(qroof_get_number(interpreter, "threads_added(6, 1)", &sharing) == QROOF_OK && sharing >= 1);
  EXPECT(qroof_get_number(interpreter, "threads_added(2, 1e6)", &side_by_side) == QROOF_OK && side_by_side >= 1);
  qroof_close(interpreter);
}

static void announce(void *context, qroof_stream stream, const char *text, size_t length) {
  if (stream == QROOF_STDOUT)
    arrived++;
}

static void *interrupt_once_running(void *interpreter) {
  wait_for_arrivals(1);
  qroof_interrupt(interpreter);
  return NULL;
}

static void test_interruption_from_another_thread(const char *endless) {
  pthread_t thread;
  qroof *interpreter = qroof_open();
  arrived = 0;
  qroof_set_output(interpreter, announce, NULL);
  EXPECT(pthread_create(&thread, NULL, interrupt_once_running, interpreter) == 0);
  EXPECT(qroof_run_string(interpreter, endless) == QROOF_INTERRUPTED);
  pthread_join(thread, NULL);
  qroof_close(interpreter);
}

int main(void) {
  test_separate_interpreters();
  test_threads_in_a_search();
  test_interruption_from_another_thread("print() while true do end");
  test_interruption_from_another_thread(
      "q.measures.concurrence(q.states.werner(2, 0.9), { restarts = 1e6, threads = 2, progress = print })");
  return expect_summary();
}
