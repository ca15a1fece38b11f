#include "host/values.h"

#include "bind/error.h"
#include "bind/value.h"

#include <string.h>

// A global's name or an expression, and the host's side of its value.
typedef struct {
  const char *source;
  const void *given;
  void *wanted;
} Transfer;

void host_push_function(lua_State *L, const char *name) {
  lua_getglobal(L, "require");
  lua_pushliteral(L, "qroof.host");
  lua_call(L, 1, 1);
  lua_getfield(L, -1, name);
  lua_remove(L, -2);
}

void host_load_expression(lua_State *L, const char *expression, const char *name) {
  host_require(L, expression, "expression");
  const char *code = lua_pushfstring(L, "return %s", expression);
  host_check_loaded(L, luaL_loadbufferx(L, code, strlen(code), name, "t"));
  lua_remove(L, -2);
}

void host_push_expression(lua_State *L, const char *expression) {
  host_load_expression(L, expression, expression);
  lua_call(L, 0, 1);
}

static void push_dims(lua_State *L, const qroof_matrix *matrix) {
  if (matrix->subsystems < 0 || matrix->subsystems > MOST_SUBSYSTEMS)
    raise_error(L, "subsystems must be from 0 to %d, but is %d", MOST_SUBSYSTEMS, matrix->subsystems);
  if (matrix->subsystems)
    host_require(L, matrix->dims, "dims");
  lua_createtable(L, matrix->subsystems, 0);
  for (int k = 0; k < matrix->subsystems; k++) {
    lua_pushinteger(L, matrix->dims[k]);
    lua_rawseti(L, -2, k + 1);
  }
}

void host_push_matrix(lua_State *L, const qroof_matrix *matrix) {
  host_require(L, matrix, "matrix");
  host_require(L, matrix->elements, "elements");
  lua_pushinteger(L, matrix->rows);
  lua_pushinteger(L, matrix->columns);
  const Shape shape = check_shape(L, lua_gettop(L) - 1);
  lua_pop(L, 2);
  host_push_function(L, "with_dims");
  push_elements(L, &shape, (const Complex *)matrix->elements);
  push_dims(L, matrix);
  lua_call(L, 2, 1);
}

static void set_global(lua_State *L, const Transfer *transfer) {
  host_require(L, transfer->source, "name");
  host_push_function(L, "set_global");
  lua_pushstring(L, transfer->source);
  lua_pushvalue(L, -3);
  lua_call(L, 2, 0);
}

static void set_number(lua_State *L, void *data) {
  const Transfer *transfer = data;
  lua_pushnumber(L, *(const double *)transfer->given);
  set_global(L, transfer);
}

static void set_string(lua_State *L, void *data) {
  const Transfer *transfer = data;
  host_require(L, transfer->given, "text");
  lua_pushstring(L, transfer->given);
  set_global(L, transfer);
}

static void set_matrix(lua_State *L, void *data) {
  const Transfer *transfer = data;
  host_push_matrix(L, transfer->given);
  set_global(L, transfer);
}

// Pushes the expression's value as the named kind, and keeps it alive until the next of that kind.
static void push_converted(lua_State *L, const Transfer *transfer, const char *kind) {
  host_require(L, transfer->wanted, kind);
  host_push_function(L, kind);
  host_push_expression(L, transfer->source);
  lua_pushstring(L, transfer->source);
  lua_call(L, 2, 1);
  lua_pushvalue(L, -1);
  lua_rawsetp(L, LUA_REGISTRYINDEX, kind);
}

static void get_number(lua_State *L, void *data) {
  const Transfer *transfer = data;
  push_converted(L, transfer, "number");
  *(double *)transfer->wanted = lua_tonumber(L, -1);
}

static void get_string(lua_State *L, void *data) {
  const Transfer *transfer = data;
  push_converted(L, transfer, "text");
  *(const char **)transfer->wanted = lua_tostring(L, -1);
}

static void get_matrix(lua_State *L, void *data) {
  const Transfer *transfer = data;
  push_converted(L, transfer, "matrix");
  const Matrix *matrix = check_matrix(L, -1);
  const Shape *shape = &matrix->shape;
  const Dims *dims = shape->rows > 1 ? &shape->row_dims : &shape->column_dims;
  *(qroof_matrix *)transfer->wanted =
      (qroof_matrix){shape->rows, shape->columns, (const double *)matrix->data, dims->count, dims->levels};
}

qroof_status qroof_set_number(qroof *interpreter, const char *name, double number) {
  return host_call(interpreter, set_number, &(Transfer){name, .given = &number});
}

qroof_status qroof_set_string(qroof *interpreter, const char *name, const char *text) {
  return host_call(interpreter, set_string, &(Transfer){name, .given = text});
}

qroof_status qroof_set_matrix(qroof *interpreter, const char *name, const qroof_matrix *matrix) {
  return host_call(interpreter, set_matrix, &(Transfer){name, .given = matrix});
}

qroof_status qroof_get_number(qroof *interpreter, const char *expression, double *number) {
  return host_call(interpreter, get_number, &(Transfer){expression, .wanted = number});
}

qroof_status qroof_get_string(qroof *interpreter, const char *expression, const char **text) {
  return host_call(interpreter, get_string, &(Transfer){expression, .wanted = text});
}

qroof_status qroof_get_matrix(qroof *interpreter, const char *expression, qroof_matrix *matrix) {
  return host_call(interpreter, get_matrix, &(Transfer){expression, .wanted = matrix});
}
