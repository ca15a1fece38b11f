#include "bind/interrupt.h"

#include "bind/error.h"

static const char REGISTRY_KEY = 0;

Interruption *interruption_of(lua_State *L) {
  lua_rawgetp(L, LUA_REGISTRYINDEX, &REGISTRY_KEY);
  Interruption *interruption = lua_touserdata(L, -1);
  lua_pop(L, 1);
  if (!interruption) {
    interruption = lua_newuserdatauv(L, sizeof *interruption, 0);
    *interruption = (Interruption){0};
    lua_rawsetp(L, LUA_REGISTRYINDEX, &REGISTRY_KEY);
  }
  return interruption;
}

void interruption_clear(Interruption *interruption) {
  interruption->requested = interruption->deferred = interruption->raised = false;
}

void interruption_raise(lua_State *L, Interruption *interruption) {
  interruption_clear(interruption);
  interruption->raised = true;
  raise_error(L, "interrupted");
}

Interruption *interruption_begin(lua_State *L) {
  Interruption *interruption = interruption_of(L);
  if (interruption->deferred)
    interruption_raise(L, interruption);
  interruption->searches++;
  return interruption;
}

void interruption_end(Interruption *interruption) {
  if (--interruption->searches == 0 && atomic_exchange(&interruption->requested, false))
    interruption->deferred = true;
}
