// The two ways in which a call ends early without a fault: qroof_interrupt, and os.exit.
#ifndef QROOF_HOST_STOP_H
#define QROOF_HOST_STOP_H

#include "host/interpreter.h"

#define EXIT_MESSAGE "the code called os.exit"

typedef struct {
  lua_Hook function;
  int mask, count;
} Hook;

// Makes coroutines interruptible, and os.exit end the host's call, when there is one, instead of the process.
void stop_set_up(lua_State *L);

// These bracket a call. The first returns the hook that it displaced, and the second the call's final status.
Hook stop_begin_watching(qroof *interpreter);
qroof_status stop_end_watching(qroof *interpreter, Hook displaced, qroof_status status);

#endif
