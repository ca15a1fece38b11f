#include "host/terminal.h"

#include "host/paste.h"

#include <errno.h>
#include <histedit.h>
#include <langinfo.h>
#include <lauxlib.h>
#include <locale.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define EDITOR "qroof.editor"
// No keyboard sends this. It is bound to the editor's own way of ending a line, which cannot be called directly.
#define SUBMIT "\033[299~"

enum { HISTORY_SIZE = 1000, INVISIBLE = 1 };
enum { PROMPT_ARGUMENT = 2, COMPLETER_ARGUMENT = 3 };

typedef struct {
  EditLine *line;
  History *history;
  lua_State *reader; // during a read, the state whose stack holds the prompt and the completer
  bool cancelled;
} Editor;

static Editor *editor_of(EditLine *line) {
  void *editor = NULL;
  el_get(line, EL_CLIENTDATA, &editor);
  return editor;
}

static const char *current_prompt(EditLine *line) {
  return lua_tostring(editor_of(line)->reader, PROMPT_ARGUMENT);
}

static int call_completer(lua_State *L) {
  const LineInfo *info = lua_touserdata(L, 2);
  lua_pushvalue(L, 1);
  lua_pushlstring(L, info->buffer, (size_t)(info->cursor - info->buffer));
  lua_call(L, 1, 2);
  return 2;
}

// The call is protected, since an error must not jump across libedit and leave the terminal raw.
static unsigned char complete(EditLine *line) {
  lua_State *L = editor_of(line)->reader;
  const int top = lua_gettop(L);
  lua_pushcfunction(L, call_completer);
  lua_pushvalue(L, COMPLETER_ARGUMENT);
  lua_pushlightuserdata(L, (void *)el_line(line));
  unsigned char action = CC_REFRESH_BEEP;
  if (lua_pcall(L, 2, 2, 0) == LUA_OK) {
    if (lua_type(L, -1) == LUA_TSTRING) {
      printf("\n%s\n", lua_tostring(L, -1));
      action = CC_REDISPLAY;
    } else if (lua_type(L, -2) == LUA_TSTRING && el_insertstr(line, lua_tostring(L, -2)) == 0) {
      action = CC_REFRESH;
    }
  }
  lua_settop(L, top);
  return action;
}

// Puts a paste in the line, and ends the line if the paste ends with one. Frees the text.
static unsigned char insert(EditLine *line, char *text) {
  if (!text)
    return CC_ERROR;
  char *end = text + strlen(text);
  const bool ends_line = end > text && end[-1] == '\n';
  while (end > text && end[-1] == '\n')
    *--end = '\0';
  const bool inserted = !*text || el_insertstr(line, text) == 0;
  free(text);
  if (inserted && ends_line)
    el_push(line, SUBMIT);
  return inserted ? CC_REFRESH : CC_ERROR;
}

static unsigned char on_opening_bracket(EditLine *line, int key) {
  return insert(line, paste_read_bracketed());
}

// Without brackets, a paste shows only in that more text comes at once. A Tab is part of one if whole lines follow.
static unsigned char on_enter_or_tab(EditLine *line, int key) {
  char following[2] = {0};
  char *text = paste_read_burst((char)key, following);
  const char *line_end = text ? strchr(text, '\n') : NULL;
  unsigned char action;
  if (key == '\t' && text && !(line_end && line_end[1])) {
    action = complete(line);
    if (text[1])
      el_push(line, text + 1);
    free(text);
  } else {
    action = insert(line, text);
  }
  if (*following)
    el_push(line, following);
  return action;
}

static void set_brackets(const char *sequence) {
  const char *terminal = getenv("TERM");
  if (terminal && strcmp(terminal, "dumb") != 0 && fputs(sequence, stdout) != EOF)
    (void)fflush(stdout);
}

static unsigned char cancel(EditLine *line, int key) {
  editor_of(line)->cancelled = true;
  return CC_EOF;
}

// editor:read(prompt, completer) -> the line, or all lines of a paste; false after Ctrl-C; nil at the end of the input.
// completer(text before the cursor) returns the text to insert, and a list of choices to show instead, if any.
static int editor_read(lua_State *L) {
  Editor *editor = luaL_checkudata(L, 1, EDITOR);
  luaL_checkstring(L, PROMPT_ARGUMENT);
  luaL_checktype(L, COMPLETER_ARGUMENT, LUA_TFUNCTION);
  luaL_argcheck(L, editor->line && !editor->reader, 1, "the editor is closed or busy");
  editor->reader = L;
  editor->cancelled = false;
  el_resize(editor->line);
  el_set(editor->line, EL_PREP_TERM, 1); // before the prompt shows, or a quick key would be echoed twice or lost
  int count = 0;
  set_brackets(PASTE_BRACKETS_ON);
  const char *text = el_gets(editor->line, &count);
  const bool cancelled = editor->cancelled || (count < 0 && errno == EINTR);
  set_brackets(PASTE_BRACKETS_OFF);
  editor->reader = NULL;
  if (text && count > 0) {
    const size_t length = strlen(text);
    lua_pushlstring(L, text, length - (length > 0 && text[length - 1] == '\n'));
    return 1;
  }
  putchar('\n');
  lua_pushboolean(L, false);
  return cancelled;
}

static int editor_remember(lua_State *L) {
  const Editor *editor = luaL_checkudata(L, 1, EDITOR);
  luaL_argcheck(L, editor->history, 1, "the editor is closed");
  HistEvent event;
  history(editor->history, &event, H_ENTER, luaL_checkstring(L, 2));
  return 0;
}

static int editor_close(lua_State *L) {
  Editor *editor = luaL_checkudata(L, 1, EDITOR);
  if (editor->line)
    el_end(editor->line);
  if (editor->history)
    history_end(editor->history);
  *editor = (Editor){0};
  return 0;
}

// libedit drops what the locale cannot decode, so a terminal without a locale is taken to speak UTF-8.
static void choose_encoding(void) {
  if (!setlocale(LC_CTYPE, "") || strcmp(nl_langinfo(CODESET), "ANSI_X3.4-1968") == 0)
    (void)setlocale(LC_CTYPE, "C.UTF-8");
}

static void bind_keys(EditLine *line) {
  static const char *const bindings[][2] = {
      {"^I", "qroof-complete"},          {"^M", "qroof-enter"},         {"^J", "qroof-enter"},
      {"\\e[200~", "qroof-paste"},       {SUBMIT, "ed-newline"},        {"^C", "qroof-cancel"},
      {"^R", "em-inc-search-prev"},      {"^W", "ed-delete-prev-word"}, {"\\e[1;5C", "em-next-word"},
      {"\\e[1;5D", "ed-prev-word"},      {"\\e[1~", "ed-move-to-beg"},  {"\\e[4~", "ed-move-to-end"},
      {"\\e[3~", "ed-delete-next-char"},
  };
  el_set(line, EL_EDITOR, "emacs");
  // The narrow form of this call leaks its copies of the two strings.
  el_wset(line, EL_ADDFN, L"qroof-complete", L"Complete a name", on_enter_or_tab);
  el_wset(line, EL_ADDFN, L"qroof-enter", L"End the line, unless a paste goes on", on_enter_or_tab);
  el_wset(line, EL_ADDFN, L"qroof-paste", L"Insert a bracketed paste", on_opening_bracket);
  el_wset(line, EL_ADDFN, L"qroof-cancel", L"Drop the statement", cancel);
  el_set(line, EL_SETTY, "-d", "-intr", NULL); // at the prompt Ctrl-C is a key: a signal could slip between two reads
  for (size_t i = 0; i < sizeof bindings / sizeof *bindings; i++)
    el_set(line, EL_BIND, bindings[i][0], bindings[i][1], NULL);
  el_source(line, NULL); // the user's ~/.editrc
}

static int terminal_open(lua_State *L) {
  Editor *editor = lua_newuserdatauv(L, sizeof *editor, 0);
  *editor = (Editor){0};
  luaL_setmetatable(L, EDITOR);
  choose_encoding();
  editor->line = el_init("qroof", stdin, stdout, stderr);
  editor->history = history_init();
  if (!editor->line || !editor->history)
    return luaL_error(L, "cannot start the line editor");
  HistEvent event;
  history(editor->history, &event, H_SETSIZE, HISTORY_SIZE);
  el_set(editor->line, EL_CLIENTDATA, editor);
  el_set(editor->line, EL_HIST, history, editor->history);
  el_set(editor->line, EL_PROMPT_ESC, current_prompt, INVISIBLE);
  el_set(editor->line, EL_SIGNAL, 1);
  bind_keys(editor->line);
  return 1;
}

static int input_is_arriving(lua_State *L) {
  lua_pushboolean(L, paste_is_arriving());
  return 1;
}

int open_terminal(lua_State *L) {
  static const luaL_Reg methods[] = {
      {"read", editor_read}, {"remember", editor_remember}, {"__gc", editor_close}, {NULL, NULL}};
  static const luaL_Reg functions[] = {{"open", terminal_open}, {"input_is_arriving", input_is_arriving}, {NULL, NULL}};
  luaL_newmetatable(L, EDITOR);
  luaL_setfuncs(L, methods, 0);
  lua_pushvalue(L, -1);
  lua_setfield(L, -2, "__index");
  luaL_newlib(L, functions);
  return 1;
}
