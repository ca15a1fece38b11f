// A state as the bounds and the proofs take it from Lua.
#ifndef QROOF_BIND_SPECTRUM_H
#define QROOF_BIND_SPECTRUM_H

#include "matrix/state.h"

#include <lua.h>

// From a list of positive eigenvalues at stack position 1, and a matrix of eigenvectors at 2. Pushes one value.
Spectrum check_spectrum(lua_State *L);

#endif
