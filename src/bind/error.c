#include "bind/error.h"

#include <string.h>

// scripts/embed.lua names the library's chunks so.
static const char LIBRARY_PREFIX[] = "=qroof/";

bool is_library_frame(const lua_Debug *frame) {
  return strncmp(frame->source, LIBRARY_PREFIX, sizeof LIBRARY_PREFIX - 1) == 0;
}

void push_user_place(lua_State *L) {
  lua_Debug frame;
  for (int level = 1; lua_getstack(L, level, &frame) && lua_getinfo(L, "Sl", &frame); level++)
    if (frame.currentline > 0 && !is_library_frame(&frame)) {
      lua_pushfstring(L, "%s:%d: ", frame.short_src, frame.currentline);
      return;
    }
  lua_pushliteral(L, "");
}

void raise_error(lua_State *L, const char *format, ...) {
  va_list arguments;
  push_user_place(L);
  va_start(arguments, format);
  lua_pushvfstring(L, format, arguments);
  va_end(arguments);
  lua_concat(L, 2);
  lua_error(L);
  __builtin_unreachable();
}

void raise_failure(lua_State *L, const Failure *failure) {
  raise_error(L, "%s", failure->text);
}
