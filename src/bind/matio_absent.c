// What a build without libmatio has in place of modules/matio.c.
#include <lauxlib.h>

int open_matio(lua_State *L);

static int convert(lua_State *L) {
  lua_pushliteral(L, "not built");
  return 1;
}

int open_matio(lua_State *L) {
  static const luaL_Reg functions[] = {{"convert", convert}, {NULL, NULL}};
  luaL_newlib(L, functions);
  return 1;
}
