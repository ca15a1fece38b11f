#include "host/function.h"

#include "bind/error.h"
#include "host/read.h"

enum { SLOTS_FOR_AN_ERROR = 3 };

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

static int release_function(lua_State *L) {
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
    lua_pushcfunction(L, release_function);
    lua_setfield(L, -2, "__gc");
  }
  lua_setmetatable(L, -2);
  if (copy->hold)
    copy->hold(copy->context, 1);
  lua_pushcclosure(L, call_host, 1);
}
