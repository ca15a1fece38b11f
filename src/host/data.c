#include "host/data.h"

#include "bind/error.h"
#include "bind/value.h"
#include "host/function.h"
#include "host/values.h"

#include <string.h>

enum { MOST_NESTING = 32, SLOTS_PER_LEVEL = 8 };

// Tables in the registry: values by their handles, and compiled expressions by their text.
static const char HANDLES_KEY = 0, EXPRESSIONS_KEY = 0;

static void push_registered(lua_State *L, const char *key) {
  if (lua_rawgetp(L, LUA_REGISTRYINDEX, key) == LUA_TTABLE)
    return;
  lua_pop(L, 1);
  lua_newtable(L);
  if (key == &EXPRESSIONS_KEY) {
    lua_createtable(L, 0, 1);
    lua_pushliteral(L, "v");
    lua_setfield(L, -2, "__mode");
    lua_setmetatable(L, -2);
  }
  lua_pushvalue(L, -1);
  lua_rawsetp(L, LUA_REGISTRYINDEX, key);
}

// From the host to Lua

static void push_data(lua_State *L, const qroof_value *value, int depth);

static void divide(lua_State *L, Dims *dims, int count, const int *levels, int size) {
  if (count < 0 || count > MOST_SUBSYSTEMS)
    raise_error(L, "subsystems must be from 0 to %d, but is %d", MOST_SUBSYSTEMS, count);
  if (count == 0)
    return;
  host_require(L, levels, "dims");
  double product = 1;
  dims->count = count;
  for (int k = 0; k < count; k++) {
    dims->levels[k] = levels[k];
    product *= levels[k] > 0 ? levels[k] : 0;
  }
  if (product != size)
    raise_error(L, "dims %s do not describe %d levels", dims_text(dims).text, size);
}

static void push_elements_of(lua_State *L, const qroof_value *value) {
  const qroof_matrix *matrix = &value->matrix;
  host_require(L, matrix->elements, "elements");
  lua_pushinteger(L, matrix->rows);
  lua_pushinteger(L, matrix->columns);
  Shape shape = check_shape(L, lua_gettop(L) - 1);
  lua_pop(L, 2);
  divide(L, &shape.row_dims, matrix->subsystems, matrix->dims, shape.rows);
  if (shape.rows == shape.columns && shape.rows > 1)
    shape.column_dims = shape.row_dims;
  divide(L, &shape.column_dims, value->column_subsystems, value->column_dims, shape.columns);
  push_elements(L, &shape, (const Complex *)matrix->elements);
}

static void push_table(lua_State *L, const qroof_value *table, int depth) {
  if (table->count)
    host_require(L, table->items, "items");
  lua_newtable(L);
  lua_Integer length = 0;
  for (size_t i = 0; i < table->count; i++) {
    push_data(L, &table->items[i], depth + 1);
    if (table->items[i].name)
      lua_setfield(L, -2, table->items[i].name);
    else
      lua_rawseti(L, -2, ++length);
  }
  if (table->type) {
    host_push_function(L, "restore");
    lua_insert(L, -2);
    lua_pushstring(L, table->type);
    lua_call(L, 2, 1);
  }
}

static void push_evaluated(lua_State *L, const char *expression) {
  host_require(L, expression, "text");
  push_registered(L, &EXPRESSIONS_KEY);
  if (lua_getfield(L, -1, expression) == LUA_TNIL) {
    lua_pop(L, 1);
    host_load_expression(L, expression, "=qroof/expression"); // as the library's, no message blames it
    lua_pushvalue(L, -1);
    lua_setfield(L, -3, expression);
  }
  lua_remove(L, -2);
  lua_call(L, 0, 1);
}

static void push_held(lua_State *L, lua_Integer handle) {
  push_registered(L, &HANDLES_KEY);
  if (lua_rawgeti(L, -1, handle) == LUA_TNIL)
    raise_error(L, "this interpreter has no handle %I, or has released it", handle);
  lua_remove(L, -2);
}

static void push_data(lua_State *L, const qroof_value *value, int depth) {
  if (depth > MOST_NESTING)
    raise_error(L, "tables may be nested at most %d deep", MOST_NESTING);
  luaL_checkstack(L, SLOTS_PER_LEVEL, NULL);
  switch (value->kind) {
  case QROOF_NIL:
    lua_pushnil(L);
    break;
  case QROOF_BOOLEAN:
    lua_pushboolean(L, value->integer != 0);
    break;
  case QROOF_INTEGER:
    lua_pushinteger(L, value->integer);
    break;
  case QROOF_NUMBER:
    lua_pushnumber(L, value->number);
    break;
  case QROOF_STRING:
    host_require(L, value->text, "text");
    lua_pushlstring(L, value->text, value->count ? value->count : strlen(value->text));
    break;
  case QROOF_MATRIX:
    push_elements_of(L, value);
    break;
  case QROOF_TABLE:
    push_table(L, value, depth);
    break;
  case QROOF_EXPRESSION:
    push_evaluated(L, value->text);
    break;
  case QROOF_FUNCTION:
    function_push(L, &value->function);
    break;
  case QROOF_HANDLE:
    push_held(L, value->integer);
    break;
  default:
    raise_error(L, "%d is no qroof_kind", (int)value->kind);
  }
}

void data_push(lua_State *L, size_t count, const qroof_value *values) {
  if (count)
    host_require(L, values, "values");
  for (size_t i = 0; i < count; i++)
    push_data(L, &values[i], 0);
}

// From Lua to the host

typedef struct {
  lua_State *L;
  int keeper; // a list on the stack, of all that the tree points into
  lua_Integer kept;
  int depth;
  const void *enclosing[MOST_NESTING]; // the tables that are being read
} Reader;

static void read_top(Reader *reader, qroof_value *value);

// Pops a value, and keeps it alive.
static void keep(Reader *reader) {
  lua_rawseti(reader->L, reader->keeper, ++reader->kept);
}

static qroof_value *new_items(Reader *reader, size_t count) {
  qroof_value *items = memset(lua_newuserdatauv(reader->L, count * sizeof *items, 0), 0, count * sizeof *items);
  keep(reader);
  return items;
}

static void read_matrix(qroof_value *value, const Value *source) {
  const Shape *shape = &source->matrix.shape;
  const double *elements = source->trace ? NULL : (const double *)source->elements;
  value->matrix = (qroof_matrix){shape->rows, shape->columns, elements, shape->row_dims.count, shape->row_dims.levels};
  value->column_subsystems = shape->column_dims.count;
  value->column_dims = shape->column_dims.levels;
}

// The type of the value at the top, or else its printed form. One with a type can be passed back to tostring.
static void read_description(Reader *reader, qroof_value *value) {
  lua_State *L = reader->L;
  if (luaL_getmetafield(L, -1, "__name") != LUA_TNIL) {
    value->type = lua_tostring(L, -1);
    keep(reader);
  } else if (luaL_callmeta(L, -1, "__tostring")) {
    value->text = lua_tostring(L, -1);
    keep(reader);
  }
}

static void read_handle(Reader *reader, qroof_value *value) {
  lua_State *L = reader->L;
  read_description(reader, value);
  push_registered(L, &HANDLES_KEY);
  lua_pushvalue(L, -2);
  value->kind = QROOF_HANDLE;
  value->integer = ++host_of(L)->last_handle;
  lua_rawseti(L, -2, value->integer);
  lua_pop(L, 1);
}

// A table is data if it does not contain itself, and its keys are names and places in its list.
static bool count_items(const Reader *reader, size_t length, size_t *count) {
  lua_State *L = reader->L;
  bool is_data = reader->depth < MOST_NESTING;
  for (int i = 0; i < reader->depth; i++)
    is_data = is_data && reader->enclosing[i] != lua_topointer(L, -1);
  size_t places = 0;
  *count = length;
  for (lua_pushnil(L); lua_next(L, -2); lua_pop(L, 1))
    if (lua_type(L, -2) == LUA_TSTRING)
      ++*count;
    else if (lua_isinteger(L, -2) && (lua_Unsigned)lua_tointeger(L, -2) - 1 < length)
      places++;
    else
      is_data = false;
  return is_data && places == length;
}

static void read_table(Reader *reader, qroof_value *table) {
  lua_State *L = reader->L;
  const size_t length = lua_rawlen(L, -1);
  size_t count, filled = length;
  if (!count_items(reader, length, &count)) {
    read_handle(reader, table);
    return;
  }
  qroof_value *items = new_items(reader, count);
  reader->enclosing[reader->depth++] = lua_topointer(L, -1);
  for (size_t i = 0; i < length; i++) {
    lua_rawgeti(L, -1, (lua_Integer)i + 1);
    read_top(reader, &items[i]);
  }
  // A __tostring may change the table meanwhile, so the count is not relied on.
  for (lua_pushnil(L); lua_next(L, -2);)
    if (lua_type(L, -2) == LUA_TSTRING && filled < count) {
      items[filled].name = lua_tostring(L, -2);
      read_top(reader, &items[filled++]);
      lua_pushvalue(L, -1);
      keep(reader);
    } else {
      lua_pop(L, 1);
    }
  reader->depth--;
  table->kind = QROOF_TABLE;
  table->count = filled;
  table->items = items;
  read_description(reader, table);
}

static void read_other(Reader *reader, qroof_value *value) {
  const Value *matrix = test_value(reader->L, -1);
  const qroof_function *function = function_at(reader->L, -1);
  if (matrix)
    read_matrix(value, matrix);
  if (matrix && !matrix->trace) {
    value->kind = QROOF_MATRIX;
  } else if (function) {
    value->kind = QROOF_FUNCTION;
    value->function = *function;
  } else {
    read_handle(reader, value);
  }
}

// Pops the value that it reads.
static void read_top(Reader *reader, qroof_value *value) {
  lua_State *L = reader->L;
  luaL_checkstack(L, SLOTS_PER_LEVEL, NULL);
  switch (lua_type(L, -1)) {
  case LUA_TNIL:
    break;
  case LUA_TBOOLEAN:
    value->kind = QROOF_BOOLEAN;
    value->integer = lua_toboolean(L, -1);
    break;
  case LUA_TNUMBER:
    value->kind = lua_isinteger(L, -1) ? QROOF_INTEGER : QROOF_NUMBER;
    value->integer = lua_isinteger(L, -1) ? lua_tointeger(L, -1) : 0;
    value->number = lua_tonumber(L, -1);
    break;
  case LUA_TSTRING:
    value->kind = QROOF_STRING;
    value->text = lua_tolstring(L, -1, &value->count);
    break;
  case LUA_TTABLE:
    read_table(reader, value);
    break;
  default:
    read_other(reader, value);
  }
  if (value->kind >= QROOF_STRING)
    keep(reader);
  else
    lua_pop(L, 1);
}

const qroof_value *data_read(lua_State *L, int first) {
  const int count = lua_gettop(L) - first + 1;
  luaL_checkstack(L, SLOTS_PER_LEVEL, NULL);
  lua_createtable(L, 4, 0);
  Reader reader = {.L = L, .keeper = lua_gettop(L)};
  qroof_value *table = new_items(&reader, 1 + (size_t)count), *items = table + 1;
  *table = (qroof_value){QROOF_TABLE, .count = (size_t)count, .items = items};
  for (int i = 0; i < count; i++) {
    lua_pushvalue(L, first + i);
    read_top(&reader, &items[i]);
  }
  return table;
}

const qroof_value *qroof_field(const qroof_value *table, const char *name) {
  static const qroof_value nil = {QROOF_NIL};
  for (size_t i = 0; table && name && table->kind == QROOF_TABLE && i < table->count; i++)
    if (table->items[i].name && strcmp(table->items[i].name, name) == 0)
      return &table->items[i];
  return &nil;
}

// Clearing a field that exists allocates nothing, so this cannot raise.
void qroof_release(qroof *interpreter, long long handle) {
  if (!interpreter || !lua_checkstack(interpreter->L, 3))
    return;
  lua_State *L = interpreter->L;
  const int top = lua_gettop(L);
  if (lua_rawgetp(L, LUA_REGISTRYINDEX, &HANDLES_KEY) == LUA_TTABLE && lua_rawgeti(L, -1, handle) != LUA_TNIL) {
    lua_pushnil(L);
    lua_rawseti(L, -3, handle);
  }
  lua_settop(L, top);
}
