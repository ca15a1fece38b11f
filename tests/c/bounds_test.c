// What Lua cannot reach of the lower bounds: threads, interruption, silence, and the repair of arbitrary certificates.
#include "bounds/coherence.h"
#include "bounds/ppt.h"
#include "bounds/quartic.h"
#include "matrix/random.h"
#include "matrix/spectra.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LEVELS = 6, FIRST_LEVELS = 2, RANK = 4, SQUARE = RANK * RANK, PAIRS = RANK * (RANK + 1) / 2, THREADS = 4 };

static int passed, failed;

#define EXPECT(condition) \
  ((condition) ? passed++ : (fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition), failed++))

typedef struct {
  double values[RANK];
  Complex vectors[LEVELS * RANK], witness[SQUARE], multiplier[SQUARE * SQUARE];
  Bound bound;
  Budget budget;
  bool solved;
} Problem;

static Problem random_problem(uint64_t seed) {
  Problem problem = {.values = {0.7, 0.2, 0.07, 0.03}};
  budget_init(&problem.budget, INFINITY);
  Random random = random_stream(seed, 0);
  random_gaussians(problem.vectors, COUNT_OF(problem.vectors), &random);
  EXPECT(polar_factor(problem.vectors, problem.vectors, LEVELS, RANK, &(Failure){0}));
  return problem;
}

static Spectrum spectrum_of(Problem *problem) {
  return (Spectrum){LEVELS, RANK, problem->values, problem->vectors};
}

static void *solve(void *argument) {
  Problem *problem = argument;
  const Spectrum state = spectrum_of(problem);
  problem->solved = ppt_bound(&problem->bound, &(PptCertificate){problem->witness, problem->multiplier}, &state,
                              FIRST_LEVELS, INFINITY, &problem->budget, &(Failure){0});
  return NULL;
}

static void threads_agree_with_one_thread(void) {
  Problem alone[THREADS], together[THREADS];
  pthread_t threads[THREADS];
  for (int k = 0; k < THREADS; k++) {
    alone[k] = together[k] = random_problem(k);
    solve(&alone[k]);
  }
  for (int k = 0; k < THREADS; k++)
    EXPECT(pthread_create(&threads[k], NULL, solve, &together[k]) == 0);
  for (int k = 0; k < THREADS; k++) {
    pthread_join(threads[k], NULL);
    EXPECT(together[k].solved && together[k].bound.stop == STOP_NONE);
    EXPECT(fabs(together[k].bound.value - alone[k].bound.value) < 1e-9 && alone[k].bound.value > 0.01);
  }
}

static bool counts_down(void *polls_left, const Progress *progress) {
  return (*(int *)polls_left)-- > 0;
}

static void stop_after(Budget *budget, int *polls) {
  budget->listener = counts_down;
  budget->context = polls;
  budget->interval = budget->latest.value = 0;
}

static void an_interrupt_keeps_the_best_bound_so_far(void) {
  Problem whole = random_problem(5);
  solve(&whole);
  double previous = 0;
  for (int polls = 0; polls < whole.bound.steps; polls += 3) {
    Problem part = random_problem(5);
    int polls_left = polls;
    stop_after(&part.budget, &polls_left);
    solve(&part);
    EXPECT(part.solved && part.bound.stop == STOP_CALLBACK && part.bound.steps <= polls);
    EXPECT(previous <= part.bound.value && part.bound.value <= whole.bound.value);
    previous = part.bound.value;
  }
  EXPECT(previous > 0.99 * whole.bound.value);
}

static void the_coherence_bound_can_be_interrupted(void) {
  Problem problem = random_problem(6);
  const Spectrum state = spectrum_of(&problem);
  Bound whole, part;
  int polls_left = 1;
  EXPECT(coherence_bound(&whole, problem.witness, &state, &problem.budget, &(Failure){0}));
  stop_after(&problem.budget, &polls_left);
  EXPECT(coherence_bound(&part, problem.witness, &state, &problem.budget, &(Failure){0}));
  EXPECT(whole.stop == STOP_NONE && part.stop == STOP_CALLBACK);
  EXPECT(part.value < whole.value && whole.value <= part.value + part.gap);
}

// However a certificate is spoiled, its repair cannot prove more than the optimum.
static void repair_never_overshoots(void) {
  Problem optimum = random_problem(7);
  solve(&optimum);
  const Spectrum state = spectrum_of(&optimum);
  Complex entropy[PAIRS * PAIRS], noise[SQUARE * SQUARE];
  EXPECT(quartic_linear_entropy(entropy, &state, FIRST_LEVELS, &(Failure){0}));
  Random random = random_stream(8, 0);
  for (int digits = 0; digits < 9; digits++) {
    const double size = pow(10, -digits);
    Problem spoiled = optimum;
    random_gaussians(noise, COUNT_OF(noise), &random);
    for (int p = 0; p < SQUARE * SQUARE; p++)
      spoiled.multiplier[p] += size * (0.1 * noise[p] - (p % (SQUARE + 1) == 0));
    for (int i = 0; i < SQUARE; i += RANK + 1)
      spoiled.witness[i] += size;
    double proven;
    EXPECT(ppt_certificate_repair(&proven, &(PptCertificate){spoiled.witness, spoiled.multiplier}, &state, entropy,
                                  &(Failure){0}));
    EXPECT(proven <= optimum.bound.value + optimum.bound.gap && proven > optimum.bound.value - 100 * size);
  }
}

// Solves with standard output and standard error sent to a file, and returns the number of bytes that arrived there.
static long bytes_printed_by(Problem *problem) {
  FILE *capture = tmpfile();
  if (!capture)
    return -1;
  const int output = dup(STDOUT_FILENO), error = dup(STDERR_FILENO);
  dup2(fileno(capture), STDOUT_FILENO);
  dup2(fileno(capture), STDERR_FILENO);
  solve(problem);
  fflush(NULL);
  dup2(output, STDOUT_FILENO);
  dup2(error, STDERR_FILENO);
  close(output);
  close(error);
  struct stat status;
  const long bytes = fstat(fileno(capture), &status) == 0 ? (long)status.st_size : -1;
  fclose(capture);
  return bytes;
}

static void the_solver_is_silent_and_ignores_its_parameter_file(void) {
  char folder[] = "/tmp/qroof-bounds-XXXXXX";
  FILE *parameters = mkdtemp(folder) && chdir(folder) == 0 ? fopen("param.csdp", "w") : NULL;
  EXPECT(parameters != NULL);
  if (!parameters)
    return;
  fputs("axtol=1\natytol=1\nobjtol=1\nmaxiter=1\nprintlevel=3\n", parameters);
  fclose(parameters);
  Problem problem = random_problem(9);
  EXPECT(bytes_printed_by(&problem) == 0);
  EXPECT(problem.solved && problem.bound.gap < 1e-8);
  EXPECT(remove("param.csdp") == 0 && chdir("/") == 0 && rmdir(folder) == 0);
}

int main(void) {
  threads_agree_with_one_thread();
  an_interrupt_keeps_the_best_bound_so_far();
  the_coherence_bound_can_be_interrupted();
  repair_never_overshoots();
  the_solver_is_silent_and_ignores_its_parameter_file();
  printf("bounds: %d passed, %d failed\n", passed, failed);
  return failed != 0;
}
