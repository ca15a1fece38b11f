// Trees of qroof_value as Lua's values.
#ifndef QROOF_HOST_PUSH_H
#define QROOF_HOST_PUSH_H

#include "host/interpreter.h"

// Pushes copies of the host's values.
void data_push(lua_State *L, size_t count, const qroof_value *values);

#endif
