#include "host/handle.h"

#include "bind/error.h"

// A table in the registry, of values by their handles.
static const char HANDLES_KEY = 0;

static void push_handles(lua_State *L) {
  if (lua_rawgetp(L, LUA_REGISTRYINDEX, &HANDLES_KEY) == LUA_TTABLE)
    return;
  lua_pop(L, 1);
  lua_newtable(L);
  lua_pushvalue(L, -1);
  lua_rawsetp(L, LUA_REGISTRYINDEX, &HANDLES_KEY);
}

lua_Integer handle_new(lua_State *L) {
  const lua_Integer handle = ++host_of(L)->last_handle;
  push_handles(L);
  lua_insert(L, -2);
  lua_rawseti(L, -2, handle);
  lua_pop(L, 1);
  return handle;
}

void handle_push(lua_State *L, lua_Integer handle) {
  push_handles(L);
  if (lua_rawgeti(L, -1, handle) == LUA_TNIL)
    raise_error(L, "this interpreter has no handle %I, or has released it", handle);
  lua_remove(L, -2);
}

// Clearing a field that exists allocates nothing, so this cannot raise.
void qroof_release(qroof *interpreter, long long handle) {
  if (!interpreter || !lua_checkstack(interpreter->L, 3))
    return;
  lua_State *L = interpreter->L;
  const int top = lua_gettop(L);
  if (lua_rawgetp(L, LUA_REGISTRYINDEX, &HANDLES_KEY) == LUA_TTABLE && lua_rawgeti(L, -1, handle) != LUA_TNIL) {
    lua_pushnil(L);
    lua_rawseti(L, -3, handle);
  }
  lua_settop(L, top);
}
