// From a call of the host's into Lua, and from Lua's errors back to a status and a message.
#include "host/call.h"

#include "bind/error.h"
#include "host/stop.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
  HostBody *body;
  void *data;
  qroof_status failure; // what an error would mean now
} HostCall;

// The innermost running call keeps its record at the bottom of its stack frame.
static HostCall *call_of(lua_State *L) {
  return lua_touserdata(L, 1);
}

static int run_body(lua_State *L) {
  call_of(L)->body(L, call_of(L)->data);
  return 0;
}

static int error_as_text(lua_State *L) {
  luaL_tolstring(L, 1, NULL);
  return 1;
}

static qroof_status conclude(qroof *interpreter, qroof_status status, const char *message) {
  free(interpreter->message);
  interpreter->message = message ? strdup(message) : NULL;
  return interpreter->status = status;
}

// Lua reads and writes numbers by the locale, and a host's decimal comma would spoil files and messages.
static bool run_protected(qroof *interpreter, HostCall *call) {
  lua_State *L = interpreter->L;
  const locale_t locale = uselocale(interpreter->locale);
  lua_pushcfunction(L, error_as_text);
  lua_pushcfunction(L, run_body);
  lua_pushlightuserdata(L, call);
  const bool finished = lua_pcall(L, 1, 0, -3) == LUA_OK;
  uselocale(locale);
  return finished;
}

qroof_status host_call(qroof *interpreter, HostBody *body, void *data) {
  if (!interpreter)
    return QROOF_ERROR;
  lua_State *L = interpreter->L;
  if (!lua_checkstack(L, 3))
    return conclude(interpreter, QROOF_ERROR, NULL);
  const int top = lua_gettop(L);
  HostCall call = {body, data, QROOF_ERROR};
  const Hook hook = stop_begin_watching(interpreter);
  const bool finished = run_protected(interpreter, &call);
  const qroof_status status = stop_end_watching(interpreter, hook, finished ? QROOF_OK : call.failure);
  const char *message = !finished ? lua_tostring(L, -1) : status == QROOF_EXITED ? EXIT_MESSAGE : "interrupted";
  conclude(interpreter, status, status == QROOF_OK ? NULL : message);
  lua_settop(L, top);
  return status;
}

void host_require(lua_State *L, const void *argument, const char *name) {
  if (!argument)
    raise_error(L, "the argument '%s' is NULL", name);
}

void host_check_loaded(lua_State *L, int outcome) {
  if (outcome == LUA_OK)
    return;
  call_of(L)->failure = outcome == LUA_ERRSYNTAX ? QROOF_SYNTAX_ERROR
                        : outcome == LUA_ERRFILE ? QROOF_FILE_ERROR
                                                 : QROOF_ERROR;
  lua_error(L);
}
