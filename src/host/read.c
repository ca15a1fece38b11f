#include "host/read.h"

#include "bind/value.h"
#include "host/handle.h"

#include <string.h>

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
  read_description(reader, value);
  lua_pushvalue(reader->L, -1);
  value->kind = QROOF_HANDLE;
  value->integer = handle_new(reader->L);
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

// NULL unless the value at the top calls a function of the host's.
static const qroof_function *test_host_function(lua_State *L) {
  if (!lua_iscfunction(L, -1) || !lua_getupvalue(L, -1, 1))
    return NULL;
  const qroof_function *function = luaL_testudata(L, -1, FUNCTION_METATABLE);
  lua_pop(L, 1);
  return function;
}

static void read_other(Reader *reader, qroof_value *value) {
  const Value *matrix = test_value(reader->L, -1);
  const qroof_function *function = test_host_function(reader->L);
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
