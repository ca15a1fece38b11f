// What the functions of qroof.h share: the interpreter's record.
#ifndef QROOF_HOST_INTERPRETER_H
#define QROOF_HOST_INTERPRETER_H

#include "qroof.h"

#include "bind/interrupt.h"

#include <lauxlib.h>
#include <locale.h>
#include <stdio.h>

// One of io.stdout and io.stderr.
typedef struct {
  qroof *interpreter;
  qroof_stream stream;
  luaL_Stream *handle;
  FILE *to_writer; // opened when first needed
} Outlet;

enum { CATCHER_COUNT = 5 };

struct qroof {
  lua_State *L;
  Interruption *interruption;
  locale_t locale;
  atomic_int calls;        // those of host_call that are running
  atomic_bool shared;      // whether the host has asked for L
  atomic_bool interrupted; // during the present call
  bool exiting;
  lua_CFunction catchers[CATCHER_COUNT]; // pcall, and the other standard functions that catch errors
  qroof_status status;
  char *message; // NULL if there was no memory for it
  lua_Integer last_handle;
  int *function_results; // how many the innermost running qroof_function has given; the address is their registry key

  qroof_writer writer;
  void *writer_context;
  Outlet outlets[2];
  bool warnings_on, warning_continues;
};

// The interpreter that a state or one of its coroutines belongs to.
static inline qroof *host_of(lua_State *L) {
  return *(qroof **)lua_getextraspace(L);
}

#endif
