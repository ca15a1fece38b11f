// qroof_evaluate: one measure of one state, with the result as plain arrays.
#include "bind/value.h"
#include "host/values.h"

#include <math.h>
#include <string.h>

static const char RESULT_KEY = 0;

typedef struct {
  const char *measure, *options;
  const qroof_matrix *state;
  const qroof_result **result;
} Evaluation;

// The weights, then the states. The userdata's user value keeps the summary alive.
typedef struct {
  qroof_result result;
  double numbers[];
} StoredResult;

static double number_field(lua_State *L, int table, const char *name) {
  const double number = lua_getfield(L, table, name) == LUA_TNUMBER ? lua_tonumber(L, -1) : NAN;
  lua_pop(L, 1);
  return number;
}

// Pushes the decomposition's matrices as one block.
static StoredResult *push_decomposition(lua_State *L, int found) {
  lua_getfield(L, found, "weights");
  lua_getfield(L, found, "states");
  lua_geti(L, -1, 1);
  const int weights = lua_absindex(L, -3), states = weights + 1;
  const size_t terms = lua_rawlen(L, weights), levels = matrix_size(check_matrix(L, -1));
  StoredResult *stored = lua_newuserdatauv(L, sizeof *stored + terms * (1 + 2 * levels) * sizeof(double), 1);
  double *kets = stored->numbers + terms;
  stored->result =
      (qroof_result){.terms = (int)terms, .levels = (int)levels, .weights = stored->numbers, .states = kets};
  for (size_t i = 0; i < terms; i++) {
    lua_geti(L, weights, (lua_Integer)i + 1);
    stored->numbers[i] = lua_tonumber(L, -1);
    lua_geti(L, states, (lua_Integer)i + 1);
    memcpy(kets + 2 * levels * i, check_matrix(L, -1)->data, levels * sizeof(Complex));
    lua_pop(L, 2);
  }
  return stored;
}

static void store_interval(lua_State *L, qroof_result *result, int found) {
  lua_getfield(L, found, "proven");
  result->proven = lua_toboolean(L, -1);
  const bool present = lua_getfield(L, found, "interval") == LUA_TTABLE;
  for (int end = 0; end < 2; end++)
    result->interval[end] = present && lua_geti(L, -1 - end, end + 1) == LUA_TNUMBER ? lua_tonumber(L, -1) : NAN;
  lua_pop(L, present ? 4 : 2);
}

static const qroof_result *store_result(lua_State *L, int found) {
  qroof_result *result = &push_decomposition(L, found)->result;
  result->value = number_field(L, found, "value");
  result->gap = number_field(L, found, "gap");
  result->lower_bound = number_field(L, found, "lower_bound");
  lua_getfield(L, found, "bound");
  result->is_upper_bound = strcmp(lua_tostring(L, -1), "upper") == 0;
  lua_getfield(L, found, "converged");
  result->converged = lua_toboolean(L, -1);
  lua_pop(L, 2);
  store_interval(L, result, found);
  result->summary = luaL_tolstring(L, found, NULL);
  lua_setiuservalue(L, -2, 1);
  lua_rawsetp(L, LUA_REGISTRYINDEX, &RESULT_KEY);
  return result;
}

static void evaluate(lua_State *L, void *data) {
  const Evaluation *evaluation = data;
  host_require(L, evaluation->result, "result");
  host_require(L, evaluation->measure, "measure");
  host_require(L, evaluation->state, "state");
  host_push_function(L, "evaluate");
  lua_pushstring(L, evaluation->measure);
  host_push_expression(L, evaluation->measure);
  host_push_matrix(L, evaluation->state);
  host_push_expression(L, evaluation->options ? evaluation->options : "nil");
  lua_call(L, 4, 1);
  *evaluation->result = store_result(L, lua_gettop(L));
}

qroof_status qroof_evaluate(qroof *interpreter, const char *measure, const qroof_matrix *state, const char *options,
                            const qroof_result **result) {
  if (result)
    *result = NULL;
  return host_call(interpreter, evaluate, &(Evaluation){measure, options, state, result});
}
