// The budget of a computation that Lua starts: it polls the interpreter's interrupt, and reports to a Lua function.
#ifndef QROOF_BIND_BUDGET_H
#define QROOF_BIND_BUDGET_H

#include "bind/interrupt.h"
#include "support/budget.h"

typedef struct {
  Budget budget;
  lua_State *L;
  Interruption *interruption;
  int callback;
  bool raised; // if so, the callback's error is on top of the stack
} LuaBudget;

// These bracket the computation. Each may raise, and nothing may between them. `callback` is the place on the stack of
// a function(value, seconds, evaluations, terms) that returns false to stop, or of nil; or it is 0.
Budget *begin_budget(LuaBudget *lent, lua_State *L, double seconds, int callback);
void end_budget(LuaBudget *lent);

#endif
