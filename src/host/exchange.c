// The calls of qroof.h that pass values as data: qroof_call, and qroof_return from a function of the host's.
#include "bind/error.h"
#include "host/call.h"
#include "host/push.h"
#include "host/read.h"

static const char RESULTS_KEY = 0;

typedef struct {
  const qroof_value *function;
  size_t count;
  const qroof_value *arguments, **results;
} Invocation;

static void invoke(lua_State *L, void *data) {
  const Invocation *invocation = data;
  host_require(L, invocation->function, "function");
  host_require(L, invocation->results, "results");
  const int first = lua_gettop(L) + 1;
  data_push(L, 1, invocation->function);
  data_push(L, invocation->count, invocation->arguments);
  lua_call(L, (int)invocation->count, LUA_MULTRET);
  const qroof_value *results = data_read(L, first);
  lua_rawsetp(L, LUA_REGISTRYINDEX, &RESULTS_KEY);
  *invocation->results = results;
}

qroof_status qroof_call(qroof *interpreter, const qroof_value *function, size_t count, const qroof_value *arguments,
                        const qroof_value **results) {
  const qroof_value *found = NULL;
  const qroof_status status =
      host_call(interpreter, invoke, &(Invocation){function, count, arguments, results ? &found : NULL});
  if (results)
    *results = found;
  return status;
}

// The host's function has its own call of Lua for qroof_return, so the results wait in a list in the registry.
static void store_results(lua_State *L, void *data) {
  const Invocation *invocation = data;
  if (!host_of(L)->function_results)
    raise_error(L, "qroof_return was called outside a qroof_function");
  lua_rawgetp(L, LUA_REGISTRYINDEX, host_of(L)->function_results);
  const int list = lua_gettop(L);
  data_push(L, invocation->count, invocation->arguments);
  for (lua_Integer i = (lua_Integer)invocation->count; i >= 1; i--)
    lua_rawseti(L, list, i);
  *host_of(L)->function_results = (int)invocation->count;
}

qroof_status qroof_return(qroof *interpreter, size_t count, const qroof_value *results) {
  return host_call(interpreter, store_results, &(Invocation){.count = count, .arguments = results});
}
