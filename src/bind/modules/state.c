// qroof.native.state: the spectrum of a density matrix.
#include "matrix/state.h"
#include "bind/error.h"
#include "bind/value.h"
#include "matrix/algebra.h"

#include <lauxlib.h>

// spectrum(m): a list of eigenvalues, largest first, and their eigenvectors as columns. The trace must be near one.
// Eigenvalues at rounding level may be missing.
static int spectrum(lua_State *L) {
  const Matrix *state = check_matrix(L, 1);
  if (state->shape.rows != state->shape.columns)
    raise_error(L, "a density matrix must be square");
  Arena *arena = push_arena(L);
  Spectrum found;
  Failure failure;
  blas_hold_one_thread();
  const bool solved = state_spectrum(&found, arena, state, &failure);
  blas_release_threads();
  if (!solved)
    raise_failure(L, &failure);
  lua_createtable(L, found.count, 0);
  for (int k = 0; k < found.count; k++) {
    lua_pushnumber(L, found.values[k]);
    lua_rawseti(L, -2, k + 1);
  }
  Shape shape = shape_of(found.levels, found.count);
  shape.row_dims = state->shape.row_dims;
  push_elements(L, &shape, found.vectors);
  return 2;
}

// rank_exceeds(m, rank)
static int rank_exceeds(lua_State *L) {
  const Matrix *state = check_matrix(L, 1);
  const int rank = check_integer(L, 2, "the rank", 0, MOST_ELEMENTS);
  lua_pushboolean(L, state->shape.rows == state->shape.columns && state_rank_exceeds(state, rank));
  return 1;
}

int open_state(lua_State *L) {
  static const luaL_Reg functions[] = {{"spectrum", spectrum}, {"rank_exceeds", rank_exceeds}, {NULL, NULL}};
  luaL_newlib(L, functions);
  lua_pushnumber(L, RANK_CUT);
  lua_setfield(L, -2, "rank_cut");
  return 1;
}
