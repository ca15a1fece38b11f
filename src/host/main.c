// The qroof program: an interpreter that hands its arguments to the module qroof.cli.
#include "qroof.h"

#include "host/terminal.h"
#include "support/openmp.h"

#include <cblas.h>
#include <lauxlib.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

static qroof *interpreter;

static void on_interrupt(int signal_number) {
  qroof_interrupt(interpreter);
}

static int run(lua_State *L) {
  char *const *arguments = lua_touserdata(L, 1);
  luaL_getsubtable(L, LUA_REGISTRYINDEX, LUA_PRELOAD_TABLE);
  lua_pushcfunction(L, open_terminal);
  lua_setfield(L, -2, "qroof.native.terminal");
  lua_getglobal(L, "require");
  lua_pushliteral(L, "qroof.cli");
  lua_call(L, 1, 1);
  lua_getfield(L, -1, "main");
  lua_newtable(L);
  for (int i = 0; arguments[i]; i++) {
    lua_pushstring(L, arguments[i]);
    lua_rawseti(L, -2, i);
  }
  lua_call(L, 1, 1);
  return 1;
}

// glibc would hand each search's workspace back to the kernel, and the next search would pay for the page faults.
static void keep_freed_memory(void) {
#ifdef __GLIBC__
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 64 << 20);
#endif
}

int main(int count, char **arguments) {
  keep_freed_memory();
  // With more threads, OpenBLAS would round differently on different machines.
  openblas_set_num_threads(1);
  openmp_exchange_threads(1);
  interpreter = qroof_open();
  if (!interpreter) {
    fprintf(stderr, "qroof: %s\n", qroof_message(NULL));
    return 1;
  }
  sigaction(SIGINT, &(struct sigaction){.sa_handler = on_interrupt}, NULL);
  lua_State *L = qroof_lua_state(interpreter);
  lua_pushcfunction(L, run);
  lua_pushlightuserdata(L, arguments);
  const bool finished = lua_pcall(L, 1, 1, 0) == LUA_OK;
  const int status = finished ? (int)lua_tointeger(L, -1) : 1;
  if (!finished)
    fprintf(stderr, "qroof: %s\n", lua_isstring(L, -1) ? lua_tostring(L, -1) : "failed");
  signal(SIGINT, SIG_DFL);
  qroof_close(interpreter);
  return status;
}
