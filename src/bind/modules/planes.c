// Turns the numbers in a file's bytes into the complex doubles of a matrix, whatever their type and order.
#include "bind/value.h"

#include <lauxlib.h>
#include <stdint.h>
#include <string.h>

int open_planes(lua_State *L);

enum { WIDEST_NUMBER = 16, MOST_AXES = 64 };

typedef struct {
  const char *name;
  size_t size;
  double (*read)(const unsigned char *bytes);
} NumberType;

// The real or the imaginary parts of an array. Strides count bytes.
typedef struct {
  const unsigned char *first;
  const NumberType *type;
  bool swapped;
  size_t strides[MOST_AXES];
} Plane;

typedef struct {
  int axes;
  size_t lengths[MOST_AXES];
  size_t count;
} Extent;

#define DEFINE_READER(name, Type)                  \
  static double name(const unsigned char *bytes) { \
    Type number;                                   \
    memcpy(&number, bytes, sizeof number);         \
    return (double)number;                         \
  }

DEFINE_READER(read_i1, int8_t)
DEFINE_READER(read_i2, int16_t)
DEFINE_READER(read_i4, int32_t)
DEFINE_READER(read_i8, int64_t)
DEFINE_READER(read_u1, uint8_t)
DEFINE_READER(read_u2, uint16_t)
DEFINE_READER(read_u4, uint32_t)
DEFINE_READER(read_u8, uint64_t)
DEFINE_READER(read_f4, float)
DEFINE_READER(read_f8, double)
DEFINE_READER(read_f16, long double) // As in NumPy, which leaves this type's layout to the machine.

// IEEE 754 half precision: a sign, 5 bits of exponent and 10 of fraction.
static double read_f2(const unsigned char *bytes) {
  const int bits = (int)read_u2(bytes), exponent = bits >> 10 & 31, fraction = bits & 1023;
  const double sign = bits >> 15 ? -1 : 1;
  if (exponent == 31)
    return fraction ? NAN : sign * INFINITY;
  return sign * (exponent ? ldexp(fraction + 1024, exponent - 25) : ldexp(fraction, -24));
}

_Static_assert(sizeof(long double) <= WIDEST_NUMBER, "a long double must fit the widest number");

static const NumberType number_types[] = {
    {"i1", 1, read_i1}, {"i2", 2, read_i2}, {"i4", 4, read_i4}, {"i8", 8, read_i8},
    {"u1", 1, read_u1}, {"u2", 2, read_u2}, {"u4", 4, read_u4}, {"u8", 8, read_u8},
    {"f2", 2, read_f2}, {"f4", 4, read_f4}, {"f8", 8, read_f8}, {"f16", WIDEST_NUMBER, read_f16},
};

static const NumberType *check_number_type(lua_State *L, const char *name) {
  for (int i = 0; i < COUNT_OF(number_types); i++)
    if (strcmp(name, number_types[i].name) == 0)
      return &number_types[i];
  luaL_error(L, "unknown number type '%s'", name);
  return NULL;
}

// Pops a count.
static size_t pop_count(lua_State *L, int argument, lua_Integer least, lua_Integer most) {
  const lua_Integer count = lua_tointeger(L, -1);
  luaL_argcheck(L, lua_isinteger(L, -1) && count >= least && count <= most, argument, "out of range");
  lua_pop(L, 1);
  return (size_t)count;
}

static Extent check_extent(lua_State *L, int index) {
  luaL_checktype(L, index, LUA_TTABLE);
  luaL_argcheck(L, lua_rawlen(L, index) <= MOST_AXES, index, "too many axes");
  Extent extent = {.axes = (int)lua_rawlen(L, index), .count = 1};
  for (int axis = 0; axis < extent.axes; axis++) {
    lua_rawgeti(L, index, axis + 1);
    extent.lengths[axis] = pop_count(L, index, 1, MOST_ELEMENTS / (lua_Integer)extent.count);
    extent.count *= extent.lengths[axis];
  }
  return extent;
}

// A table with bytes, a type such as "<f8", an offset and strides. Its fields stay on the stack, which keeps them
// alive.
static Plane check_plane(lua_State *L, int index, const Extent *extent) {
  luaL_checktype(L, index, LUA_TTABLE);
  luaL_argcheck(L, lua_getfield(L, index, "bytes") == LUA_TSTRING, index, "bytes expected");
  luaL_argcheck(L, lua_getfield(L, index, "type") == LUA_TSTRING, index, "type expected");
  luaL_argcheck(L, lua_getfield(L, index, "strides") == LUA_TTABLE, index, "strides expected");
  size_t length;
  const char *bytes = lua_tolstring(L, -3, &length), *type = lua_tostring(L, -2);
  luaL_argcheck(L, type[0] == '<' || type[0] == '>', index, "byte order expected");
  lua_getfield(L, index, "offset");
  size_t last = pop_count(L, index, 0, (lua_Integer)length);
  Plane plane = {.type = check_number_type(L, type + 1),
                 .swapped = (type[0] == '>') != (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__),
                 .first = (const unsigned char *)bytes + last};
  for (int axis = 0; axis < extent->axes; axis++) {
    lua_rawgeti(L, -1, axis + 1);
    plane.strides[axis] = pop_count(L, index, 0, UINT32_MAX);
    last += (extent->lengths[axis] - 1) * plane.strides[axis];
  }
  luaL_argcheck(L, last + plane.type->size <= length, index, "too short");
  return plane;
}

static double plane_number(const Plane *plane, const Extent *extent, const size_t place[]) {
  const unsigned char *bytes = plane->first;
  for (int axis = 0; axis < extent->axes; axis++)
    bytes += place[axis] * plane->strides[axis];
  if (!plane->swapped)
    return plane->type->read(bytes);
  unsigned char reversed[WIDEST_NUMBER];
  for (size_t i = 0; i < plane->type->size; i++)
    reversed[i] = bytes[plane->type->size - 1 - i];
  return plane->type->read(reversed);
}

// gather(rows, shape, real plane, [imaginary plane]) gives a matrix of the elements, with the last axis running
// fastest.
static int gather(lua_State *L) {
  const lua_Integer rows = luaL_checkinteger(L, 1);
  const Extent extent = check_extent(L, 2);
  luaL_argcheck(L, rows > 0 && extent.count % (size_t)rows == 0, 1, "no divisor of the count");
  const bool is_complex = !lua_isnoneornil(L, 4);
  const Plane real = check_plane(L, 3, &extent);
  const Plane imaginary = is_complex ? check_plane(L, 4, &extent) : real;
  const Shape shape = shape_of((int)rows, (int)(extent.count / (size_t)rows));
  Complex *elements = push_matrix(L, &shape)->data;
  size_t place[MOST_AXES] = {0};
  for (size_t i = 0; i < extent.count; i++) {
    elements[i] = CMPLX(plane_number(&real, &extent, place), is_complex ? plane_number(&imaginary, &extent, place) : 0);
    for (int axis = extent.axes - 1; axis >= 0 && ++place[axis] == extent.lengths[axis]; axis--)
      place[axis] = 0;
  }
  return 1;
}

int open_planes(lua_State *L) {
  static const luaL_Reg functions[] = {{"gather", gather}, {NULL, NULL}};
  luaL_newlib(L, functions);
  return 1;
}
