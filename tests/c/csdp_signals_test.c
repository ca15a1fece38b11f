// A CSDP that takes over signals changes neither the program's handlers nor a bound. This file stands in for the part
// of CSDP that does so, as it does in a shared library that qroof cannot alter.
#include "expect.h"
#include "qroof.h"

#include <math.h>
#include <signal.h>

static const char BOUND[] = "local rho = q.states.random({ 2, 2 }, { rank = 3, seed = 1 })\n"
                            "local result = q.measures.linear_entropy(rho, { lower_bound = true })\n"
                            "miss = q.exact.concurrence(rho) ^ 2 / 2 - result.lower_bound";

volatile int sigterm_signaled;
static volatile sig_atomic_t received;
static int calls, signal_at_call;

static void note_in_csdp(int number) {
  sigterm_signaled = 1;
}

static void note_in_host(int number) {
  received = number;
}

__attribute__((visibility("default"))) int user_exit(void) {
  (void)signal(SIGINT, note_in_csdp);
  (void)signal(SIGTERM, note_in_csdp);
  if (++calls == signal_at_call)
    (void)raise(SIGTERM);
  return sigterm_signaled;
}

static void check_bound(qroof *interpreter, int at_call, void (*on_interrupt)(int), int expected_signal) {
  double miss = NAN;
  calls = received = 0;
  signal_at_call = at_call;
  (void)signal(SIGINT, on_interrupt);
  (void)signal(SIGTERM, note_in_host);
  EXPECT(qroof_run_string(interpreter, BOUND) == QROOF_OK && calls > at_call);
  EXPECT(qroof_get_number(interpreter, "miss", &miss) == QROOF_OK && fabs(miss) < 1e-7);
  EXPECT(received == expected_signal);
  EXPECT(signal(SIGINT, SIG_DFL) == on_interrupt && signal(SIGTERM, SIG_DFL) == note_in_host);
}

int main(void) {
  qroof *interpreter = qroof_open();
  check_bound(interpreter, 0, note_in_host, 0);
  check_bound(interpreter, 3, note_in_host, SIGINT);
  check_bound(interpreter, 4, SIG_IGN, SIGTERM);
  qroof_close(interpreter);
  return expect_summary();
}
