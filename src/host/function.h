// Calls across the boundary with data for arguments: qroof_call, and Lua's calls of the host's functions.
#ifndef QROOF_HOST_FUNCTION_H
#define QROOF_HOST_FUNCTION_H

#include "host/interpreter.h"

// Pushes a Lua function that calls the host's.
void function_push(lua_State *L, const qroof_function *function);
// NULL unless function_push made the value.
const qroof_function *function_at(lua_State *L, int index);

#endif
