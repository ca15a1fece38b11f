// Lua's values as trees of qroof_value, and back.
#ifndef QROOF_HOST_DATA_H
#define QROOF_HOST_DATA_H

#include "host/interpreter.h"

// Pushes copies of the host's values.
void data_push(lua_State *L, size_t count, const qroof_value *values);
// The values from `first` to the top of the stack, as one table. Pushes what keeps all of its memory alive.
const qroof_value *data_read(lua_State *L, int first);

#endif
