// Each allocation of the core fails in turn, in both methods, the bounds and the proofs. The call must then say that
// memory ran out, or give a true result. The sanitized run of this test also shows that nothing leaks.
#include "bounds/semidefinite.h"
#include "explain.h"
#include "qroof.h"
#include "support/arena.h"

#include <string.h>

// The Makefile has the linker send the library's calls here, which only linkers for ELF can do.
#ifdef __ELF__
static atomic_long allocations_left = -1;
static _Thread_local bool exempt;

static bool refuse(void) {
  return !exempt && allocations_left >= 0 && allocations_left-- == 0;
}

// NOLINTBEGIN(*-reserved-identifier): the linker chooses these names.
void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *block, size_t size);
void *__real_aligned_alloc(size_t alignment, size_t size);
void *__real_arena_take(Arena *arena, size_t count, size_t size);
StepOutcome __real_solver_step(Solver *solver);

void *__wrap_malloc(size_t size) {
  return refuse() ? NULL : __real_malloc(size);
}

void *__wrap_calloc(size_t count, size_t size) {
  return refuse() ? NULL : __real_calloc(count, size);
}

void *__wrap_realloc(void *block, size_t size) {
  return refuse() ? NULL : __real_realloc(block, size);
}

void *__wrap_aligned_alloc(size_t alignment, size_t size) {
  return refuse() ? NULL : __real_aligned_alloc(alignment, size);
}

// Small arrays share a block, but in a larger problem any of them may be the one that fails.
void *__wrap_arena_take(Arena *arena, size_t count, size_t size) {
  if (refuse()) {
    arena->failed = true;
    return NULL;
  }
  exempt = true;
  void *memory = __real_arena_take(arena, count, size);
  exempt = false;
  return memory;
}

// CSDP exits if an allocation of its own fails, so a step first makes sure of them all.
StepOutcome __wrap_solver_step(Solver *solver) {
  if (refuse())
    return STEP_FAILED;
  exempt = true;
  const StepOutcome outcome = __real_solver_step(solver);
  exempt = false;
  return outcome;
}
// NOLINTEND(*-reserved-identifier)

static const char SET_UP[] =
    "M, pair = q.measures, q.states.random({ 2, 2 }, { rank = 2 })\n"
    "function entropy(psi) return psi:reduce { 1 }:entropy() end\n"
    "function judge()\n"
    "  assert(math.abs(result.value - expected.value) < 1e-8 and result.converged, 'another value')\n"
    "  assert(result.gap < 10 * expected.gap + 1e-7, 'another gap')\n"
    "  if expected.lower_bound and not tostring(result.lower_bound_refusal):find 'memory' then\n"
    "    assert(result.lower_bound <= expected.value + 1e-12, 'a false bound')\n"
    "  end\n"
    "  local interval = result.interval or { 0, math.huge }\n"
    "  assert(interval[1] <= expected.value + 1e-12 and expected.value - 1e-8 <= interval[2], 'a false interval')\n"
    "end";

static const char *const CALLS[] = {
    "q.roof(entropy, pair)",
    "M.linear_entropy(pair, { restarts = 2, threads = 2 })",
    "M.linear_entropy(q.states.random({ 2, 2 }, { rank = 2, seed = 2 }), { start = expected, terms = 8 })",
    "M.concurrence(pair)",
    "M.linear_entropy(q.states.with_white_noise(q.states.bell(), 1e-5))",
    "M.fisher_information(q.states.random(2), { hamiltonian = q.pauli.z, terms = 7, lower_bound = true })",
    "M.geometric_entanglement(q.states.w(3))",
    "M.linear_entropy(pair, { method = 'paper', restarts = 2 })",
    "M.linear_entropy(pair, { method = 'paper', restarts = 1, trivialization = 'exponential' })",
    "M.linear_entropy(pair, { method = 'paper', restarts = 1, trivialization = 'euler' })",
    "M.geometric_coherence(q.states.random(2), { method = 'paper', restarts = 1 })",
    "M.geometric_coherence(q.states.random(3), { lower_bound = true })",
    "M.linear_entropy(q.states.random({ 2, 3 }, { rank = 2 }), { lower_bound = true })",
    "M.entanglement_of_formation(pair, { prove = 1e-2 })",
    "M.symmetrized_variance(q.states.random(2), { prove = 1e-2 })",
};

static void ignore(void *context, qroof_stream stream, const char *text, size_t length) {}

static void fail_in_turn(qroof *interpreter, const char *call) {
  char code[200];
  (void)snprintf(code, sizeof code, "result = %s", call);
  REQUIRE(qroof_run_string(interpreter, code) == QROOF_OK, "%s: %s", call, qroof_message(interpreter));
  qroof_run_string(interpreter, "expected = result");
  long number = 0, refusals = 0;
  for (bool reached = true; reached; number++) {
    allocations_left = number;
    const qroof_status status = qroof_run_string(interpreter, code);
    reached = atomic_exchange(&allocations_left, -1) < 0;
    refusals += status != QROOF_OK;
    const bool sound = status == QROOF_OK ? qroof_run_string(interpreter, "judge()") == QROOF_OK
                                          : reached && strstr(qroof_message(interpreter), "memory");
    EXPECT_THAT(sound, "%s, without allocation %ld: %s", call, number, qroof_message(interpreter));
  }
  EXPECT_THAT(refusals > 0, "%s: no allocation failed", call);
}

int main(void) {
  qroof *interpreter = qroof_open();
  qroof_set_output(interpreter, ignore, NULL);
  REQUIRE(qroof_run_string(interpreter, SET_UP) == QROOF_OK, "%s", qroof_message(interpreter));
  for (size_t i = 0; i < sizeof CALLS / sizeof *CALLS; i++)
    fail_in_turn(interpreter, CALLS[i]);
  qroof_close(interpreter);
  return expect_summary();
}
#else
int main(void) {
  return puts("this linker cannot make allocations fail") < 0;
}
#endif
