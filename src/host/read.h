// Lua's values as trees of qroof_value.
#ifndef QROOF_HOST_READ_H
#define QROOF_HOST_READ_H

#include "host/interpreter.h"

// A Lua function that calls the host's has one upvalue: a userdata of this type, which holds the qroof_function.
#define FUNCTION_METATABLE "qroof.function"

enum { MOST_NESTING = 32, SLOTS_PER_LEVEL = 8 };

// The values from `first` to the top of the stack, as one table. Pushes what keeps all of its memory alive.
const qroof_value *data_read(lua_State *L, int first);

#endif
