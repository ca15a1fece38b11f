// Lua errors that carry the place in the user's own code, however deep in the library they arise.
#ifndef QROOF_BIND_ERROR_H
#define QROOF_BIND_ERROR_H

#include "support/failure.h"

#include <lua.h>
#include <stdbool.h>

// Whether a frame, filled with "S", runs the library's own Lua code.
bool is_library_frame(const lua_Debug *frame);
// Pushes "file:line: " for the innermost call that is not the library's, or "" if there is none.
void push_user_place(lua_State *L);

// Takes the formats of lua_pushfstring.
_Noreturn void raise_error(lua_State *L, const char *format, ...);
_Noreturn void raise_failure(lua_State *L, const Failure *failure);

#endif
