// Lua's values that are no data, which a host holds by number until it calls qroof_release.
#ifndef QROOF_HOST_HANDLE_H
#define QROOF_HOST_HANDLE_H

#include "host/interpreter.h"

// Pops a value, and returns its new handle.
lua_Integer handle_new(lua_State *L);
void handle_push(lua_State *L, lua_Integer handle);

#endif
