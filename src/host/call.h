// The one way in which the functions of qroof.h enter Lua.
#ifndef QROOF_HOST_CALL_H
#define QROOF_HOST_CALL_H

#include "host/interpreter.h"

// A body may raise Lua errors, and may leave anything on the stack.
typedef void HostBody(lua_State *L, void *data);

// Runs a body so that no error escapes, and records the status and the message.
qroof_status host_call(qroof *interpreter, HostBody *body, void *data);

// Raises if an argument of the host's is NULL.
void host_require(lua_State *L, const void *argument, const char *name);
// Raises the error that a function of the lua_load family has reported, if there is one.
void host_check_loaded(lua_State *L, int outcome);

#endif
