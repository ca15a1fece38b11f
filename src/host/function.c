#include "host/function.h"

#include "bind/error.h"
#include "host/call.h"
#include "host/data.h"

#define FUNCTION_METATABLE "qroof.function"

enum { SLOTS_FOR_AN_ERROR = 3 };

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

static int call_host(lua_State *L) {
  const qroof_function *function = lua_touserdata(L, lua_upvalueindex(1));
  qroof *interpreter = host_of(L);
  if (function->most_arguments > 0 && lua_gettop(L) > function->most_arguments)
    lua_settop(L, function->most_arguments);
  const qroof_value *arguments = data_read(L, 1);
  int count = 0, *outer = interpreter->function_results;
  lua_createtable(L, 1, 0);
  const int list = lua_gettop(L);
  lua_pushvalue(L, list);
  lua_rawsetp(L, LUA_REGISTRYINDEX, &count);
  interpreter->function_results = &count;
  const qroof_status status = function->call(function->context, interpreter, arguments);
  interpreter->function_results = outer;
  lua_pushnil(L);
  lua_rawsetp(L, LUA_REGISTRYINDEX, &count);
  luaL_checkstack(L, count + SLOTS_FOR_AN_ERROR, NULL);
  for (int i = 1; i <= count; i++)
    lua_rawgeti(L, list, i);
  if (status == QROOF_OK)
    return count;
  const char *message = count && lua_isstring(L, list + 1) ? lua_tostring(L, list + 1) : qroof_message(interpreter);
  raise_error(L, "%s", *message ? message : "a function of the host's failed");
}

static int let_go(lua_State *L) {
  const qroof_function *function = luaL_checkudata(L, 1, FUNCTION_METATABLE);
  if (function->hold)
    function->hold(function->context, -1);
  return 0;
}

void function_push(lua_State *L, const qroof_function *function) {
  if (!function->call)
    raise_error(L, "the argument 'call' is NULL");
  qroof_function *copy = lua_newuserdatauv(L, sizeof *copy, 0);
  *copy = *function;
  if (luaL_newmetatable(L, FUNCTION_METATABLE)) {
    lua_pushcfunction(L, let_go);
    lua_setfield(L, -2, "__gc");
  }
  lua_setmetatable(L, -2);
  if (copy->hold)
    copy->hold(copy->context, 1);
  lua_pushcclosure(L, call_host, 1);
}

const qroof_function *function_at(lua_State *L, int index) {
  if (lua_tocfunction(L, index) != call_host)
    return NULL;
  lua_getupvalue(L, index, 1);
  const qroof_function *function = lua_touserdata(L, -1);
  lua_pop(L, 1);
  return function;
}
