// qroof.native.descent: L-BFGS on a Lua function of one matrix.
#include "bind/error.h"
#include "bind/value.h"
#include "optimize/lbfgs.h"

#include <lauxlib.h>
#include <string.h>

enum { MEMORY = 16, BLOCK_LENGTH = 2 * MOST_LANES };

typedef struct {
  lua_State *L;
  Shape shape;
  size_t length; // of a point with its padding, in doubles
  bool failed;   // the function's error is then on top of the stack
  const double *point;
  double *gradient, value;
} Descent;

static int call_function(lua_State *L) {
  Descent *descent = lua_touserdata(L, 1);
  push_elements(L, &descent->shape, (const Complex *)descent->point);
  lua_call(L, 1, 2);
  const Matrix *gradient = check_matrix(L, -1);
  if (matrix_size(gradient) != shape_size(&descent->shape))
    raise_error(L, "the gradient must have the shape of the point");
  descent->value = luaL_checknumber(L, -2);
  memcpy(descent->gradient, gradient->data, matrix_size(gradient) * sizeof(Complex));
  return 0;
}

// An error must not jump over the optimiser's memory, so it waits until the descent has ended.
static double evaluate(void *context, double *point, double *gradient) { // NOLINT(readability-non-const-parameter)
  Descent *descent = context;
  memset(gradient, 0, descent->length * sizeof *gradient);
  descent->point = point;
  descent->gradient = gradient;
  if (!descent->failed) {
    lua_pushcfunction(descent->L, call_function);
    lua_pushlightuserdata(descent->L, descent);
    lua_pushvalue(descent->L, 1);
    descent->failed = lua_pcall(descent->L, 2, 0, 0) != LUA_OK;
  }
  return descent->failed ? NAN : descent->value;
}

// minimize(function, start, flatness, most_iterations): the best point. The function returns a value and its gradient.
static int minimize(lua_State *L) {
  luaL_checktype(L, 1, LUA_TFUNCTION);
  const Matrix *start = check_matrix(L, 2);
  const LbfgsSettings settings = {.memory = MEMORY,
                                  .flatness = luaL_checknumber(L, 3),
                                  .most_iterations = check_integer(L, 4, "the iterations", 0, 1 << 30),
                                  .target = -INFINITY,
                                  .first_step = 0.1,
                                  .longest_step = 1,
                                  .wolfe = true};
  const Split split = {NULL, (int)(2 * matrix_size(start) / BLOCK_LENGTH) + 1, 1, BLOCK_LENGTH};
  Descent descent = {L, start->shape, (size_t)split.blocks * BLOCK_LENGTH};
  const LbfgsProblem problem = {check_kernels(L), split, evaluate, &descent};
  double *point = ARENA_ARRAY(push_arena(L), double, descent.length);
  if (!point)
    raise_error(L, "not enough memory");
  memcpy(point, start->data, matrix_size(start) * sizeof(Complex));
  const LbfgsEnd end = lbfgs_minimize(point, &problem, &settings).end;
  if (descent.failed)
    return lua_error(L);
  if (end == LBFGS_NO_MEMORY)
    raise_error(L, "not enough memory");
  push_elements(L, &descent.shape, (const Complex *)point);
  return 1;
}

int open_descent(lua_State *L) {
  static const luaL_Reg functions[] = {{"minimize", minimize}, {NULL, NULL}};
  luaL_newlib(L, functions);
  return 1;
}
