// Values on their way between the host and Lua. The conversions that need no C are in lua/qroof/host.lua.
#ifndef QROOF_HOST_VALUES_H
#define QROOF_HOST_VALUES_H

#include "host/call.h"

// Pushes a function of the module qroof.host.
void host_push_function(lua_State *L, const char *name);
// Pushes a function that evaluates a Lua expression, as a chunk of the given name.
void host_load_expression(lua_State *L, const char *expression, const char *name);
// Pushes the value of a Lua expression.
void host_push_expression(lua_State *L, const char *expression);
// Pushes a copy of the host's matrix.
void host_push_matrix(lua_State *L, const qroof_matrix *matrix);

#endif
