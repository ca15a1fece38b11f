// Lua's calls of the host's functions.
#ifndef QROOF_HOST_FUNCTION_H
#define QROOF_HOST_FUNCTION_H

#include "host/interpreter.h"

// Pushes a Lua function that calls the host's.
void function_push(lua_State *L, const qroof_function *function);

#endif
