// qroof.native.system: the clock, the processors, the terminal and interruption.
#include "bind/interrupt.h"
#include "bind/value.h"

#include <lauxlib.h>
#include <unistd.h>

static int seconds(lua_State *L) {
  lua_pushnumber(L, machine_seconds());
  return 1;
}

static int processors(lua_State *L) {
  lua_pushinteger(L, machine_processors());
  return 1;
}

// A host may have put a stream of its own in place of a standard one.
static int is_terminal(lua_State *L) {
  static const char *const streams[] = {"stdin", "stdout", "stderr", NULL};
  const char *name = streams[luaL_checkoption(L, 1, NULL, streams)];
  const luaL_Stream *stream = NULL;
  luaL_getsubtable(L, LUA_REGISTRYINDEX, LUA_LOADED_TABLE);
  if (lua_getfield(L, -1, "io") == LUA_TTABLE && lua_getfield(L, -1, name) == LUA_TUSERDATA)
    stream = luaL_testudata(L, -1, LUA_FILEHANDLE);
  lua_pushboolean(L, stream && stream->closef && isatty(fileno(stream->f)));
  return 1;
}

// shielded(f, ...): calls f as a search runs. An interrupt does not raise inside it, so it can return what it has.
static int shielded(lua_State *L) {
  luaL_checktype(L, 1, LUA_TFUNCTION);
  Interruption *interruption = interruption_begin(L);
  const int status = lua_pcall(L, lua_gettop(L) - 1, LUA_MULTRET, 0);
  interruption_end(interruption);
  return status == LUA_OK ? lua_gettop(L) : lua_error(L);
}

static int interrupted(lua_State *L) {
  lua_pushboolean(L, interruption_of(L)->requested);
  return 1;
}

static int clear_interrupt(lua_State *L) {
  interruption_clear(interruption_of(L));
  return 0;
}

// allow_catching() -> whether an interruption was on its way out. If so the user's code may now catch it.
static int allow_catching(lua_State *L) {
  Interruption *interruption = interruption_of(L);
  lua_pushboolean(L, interruption->raised);
  if (interruption->raised)
    interruption_allow_catching(L, interruption);
  return 1;
}

// The name of the instruction set in use, and a list of all that the processor has.
static int kernels(lua_State *L) {
  lua_pushstring(L, kernel_set_name(check_kernels(L)));
  lua_newtable(L);
  for (int set = KERNEL_SET_COUNT - 1; set >= 0; set--)
    if (kernel_set_supported((KernelSet)set)) {
      lua_pushstring(L, kernel_set_name((KernelSet)set));
      lua_rawseti(L, -2, luaL_len(L, -2) + 1);
    }
  return 2;
}

int open_system(lua_State *L) {
  static const luaL_Reg functions[] = {{"seconds", seconds},
                                       {"processors", processors},
                                       {"is_terminal", is_terminal},
                                       {"clear_interrupt", clear_interrupt},
                                       {"allow_catching", allow_catching},
                                       {"interrupted", interrupted},
                                       {"kernels", kernels},
                                       {"shielded", shielded},
                                       {NULL, NULL}};
  luaL_newlib(L, functions);
  return 1;
}
