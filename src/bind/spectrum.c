#include "bind/spectrum.h"

#include "bind/error.h"
#include "bind/value.h"

#include <lauxlib.h>

Spectrum check_spectrum(lua_State *L) {
  luaL_checktype(L, 1, LUA_TTABLE);
  const Matrix *vectors = check_matrix(L, 2);
  const int rank = vectors->shape.columns;
  if (lua_rawlen(L, 1) != (size_t)rank || rank > vectors->shape.rows || !matrix_is_finite(vectors))
    raise_error(L, "a bound needs one eigenvalue for each of the orthonormal eigenvectors");
  double *values = lua_newuserdatauv(L, sizeof(double) * rank, 0);
  for (int k = 0; k < rank; k++) {
    lua_rawgeti(L, 1, k + 1);
    values[k] = lua_tonumber(L, -1);
    lua_pop(L, 1);
    if (!(values[k] > 1e-30 && values[k] < 2))
      raise_error(L, "a bound needs the positive eigenvalues of a state, but eigenvalue %d is not one", k + 1);
  }
  return (Spectrum){vectors->shape.rows, rank, values, vectors->data};
}
