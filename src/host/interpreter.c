// Opening and closing an interpreter, and running code in it.
#include "host/interpreter.h"

#include "host/call.h"
#include "host/output.h"
#include "host/stop.h"

#include <lualib.h>
#include <stdlib.h>
#include <string.h>

static const char NO_MEMORY[] = "not enough memory";

static _Thread_local char opening_message[256];

static void warn_of_missing_globals(lua_State *L) {
  lua_pushglobaltable(L);
  lua_createtable(L, 0, 1);
  lua_getglobal(L, "require");
  lua_pushliteral(L, "qroof.habits");
  lua_call(L, 1, 1);
  lua_getfield(L, -1, "missing_global");
  lua_setfield(L, -3, "__index");
  lua_pop(L, 1);
  lua_setmetatable(L, -2);
}

static void set_up(lua_State *L, void *data) {
  qroof *interpreter = host_of(L);
  luaL_openlibs(L);
  interpreter->interruption = interruption_of(L);
  stop_set_up(L);
  output_set_up(L);
  luaL_requiref(L, "qroof", luaopen_qroof, 0);
  lua_setglobal(L, "q");
  warn_of_missing_globals(L);
}

qroof *qroof_open(void) {
  const char *reason = NO_MEMORY;
  qroof *interpreter = calloc(1, sizeof *interpreter);
  if (interpreter && (interpreter->locale = newlocale(LC_ALL_MASK, "C", (locale_t)0)) &&
      (interpreter->L = luaL_newstate())) {
    *(qroof **)lua_getextraspace(interpreter->L) = interpreter;
    if (host_call(interpreter, set_up, NULL) == QROOF_OK)
      return interpreter;
    reason = qroof_message(interpreter);
  }
  (void)snprintf(opening_message, sizeof opening_message, "%s", reason);
  qroof_close(interpreter);
  return NULL;
}

void qroof_close(qroof *interpreter) {
  if (!interpreter)
    return;
  interpreter->calls++; // so that a finaliser cannot exit either
  if (interpreter->L)
    lua_close(interpreter->L);
  output_close(interpreter);
  if (interpreter->locale)
    freelocale(interpreter->locale);
  free(interpreter->message);
  free(interpreter);
}

const char *qroof_message(const qroof *interpreter) {
  if (!interpreter)
    return opening_message;
  if (interpreter->status == QROOF_OK)
    return "";
  return interpreter->message ? interpreter->message : NO_MEMORY;
}

lua_State *qroof_lua_state(qroof *interpreter) {
  if (!interpreter)
    return NULL;
  interpreter->shared = true;
  return interpreter->L;
}

static void run_string(lua_State *L, void *data) {
  const char *code = data;
  host_require(L, code, "code");
  host_check_loaded(L, luaL_loadbufferx(L, code, strlen(code), code, "t"));
  lua_call(L, 0, 0);
}

qroof_status qroof_run_string(qroof *interpreter, const char *code) {
  return host_call(interpreter, run_string, (void *)code);
}

static void run_file(lua_State *L, void *data) {
  host_require(L, data, "path");
  host_check_loaded(L, luaL_loadfilex(L, data, "t"));
  lua_call(L, 0, 0);
}

qroof_status qroof_run_file(qroof *interpreter, const char *path) {
  return host_call(interpreter, run_file, (void *)path);
}
