// Child processes and folders, for sweeps and plots. Nothing here passes through a shell.
#include "bind/interrupt.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <lauxlib.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/prctl.h>
#endif

extern char **environ;

#define CHANNEL "qroof.channel_to_process"
#define FOLDER "qroof.open_folder"

// One end of the socket between a process and its fork.
typedef struct {
  int socket;  // -1 once closed
  pid_t child; // 0 at the child's end, and once the child has been collected
  pid_t owner; // later forks inherit a copy of this record, and must not stop their sibling
} Channel;

static int wait_for(pid_t child) {
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR)
    continue;
  return status;
}

static void push_ending(lua_State *L, int status) {
  if (WIFSIGNALED(status))
    lua_pushfstring(L, "was killed by signal %d (%s)", WTERMSIG(status), strsignal(WTERMSIG(status)));
  else
    lua_pushfstring(L, "exited with status %d", WEXITSTATUS(status));
}

// channel:send(text) -> false if the other end is gone
static int channel_send(lua_State *L) {
  const Channel *channel = luaL_checkudata(L, 1, CHANNEL);
  size_t left = 0;
  const char *text = luaL_checklstring(L, 2, &left);
  while (left > 0) {
    const ssize_t sent = send(channel->socket, text, left, MSG_NOSIGNAL);
    if (sent < 0 && errno == EINTR)
      continue;
    if (sent < 0)
      break;
    text += sent;
    left -= (size_t)sent;
  }
  lua_pushboolean(L, left == 0);
  return 1;
}

// channel:receive() -> the next bytes, or nil if the other end is gone
static int channel_receive(lua_State *L) {
  const Channel *channel = luaL_checkudata(L, 1, CHANNEL);
  char bytes[4096];
  ssize_t count = 0;
  do
    count = recv(channel->socket, bytes, sizeof bytes, 0);
  while (count < 0 && errno == EINTR);
  if (count > 0)
    lua_pushlstring(L, bytes, (size_t)count);
  else
    lua_pushnil(L);
  return 1;
}

// channel:stop() -> how the child ended. A child that has begun to exit keeps its own status.
static int channel_stop(lua_State *L) {
  Channel *channel = luaL_checkudata(L, 1, CHANNEL);
  const bool running = channel->child > 0 && channel->owner == getpid();
  if (running)
    kill(channel->child, SIGKILL);
  const int status = running ? wait_for(channel->child) : 0;
  if (channel->socket >= 0)
    close(channel->socket);
  *channel = (Channel){.socket = -1};
  push_ending(L, status);
  return 1;
}

// Calls the function at index 1 with the channel on top. A protected C call lets neither an error nor a yield escape
// into the code that the parent is running.
static _Noreturn void live_as_child(lua_State *L, pid_t parent) {
  // Ctrl-C reaches the whole process group. It is for the parent to act on: here it would cut a search short.
  (void)signal(SIGINT, SIG_IGN);
#ifdef __linux__
  prctl(PR_SET_PDEATHSIG, SIGKILL);
#endif
  const bool succeeded = getppid() == parent && lua_pcall(L, 1, 0, 0) == LUA_OK;
  (void)fflush(NULL);
  _exit(succeeded ? 0 : 1);
}

// fork(body) -> a channel to a copy of this process that runs body(channel) and exits, or nil and a message
static int process_fork(lua_State *L) {
  luaL_checktype(L, 1, LUA_TFUNCTION);
  lua_settop(L, 1);
  interruption_end(interruption_begin(L)); // raises here an interruption that the child would inherit
  Channel *channel = lua_newuserdatauv(L, sizeof *channel, 0);
  *channel = (Channel){.socket = -1, .owner = getpid()};
  luaL_setmetatable(L, CHANNEL);
  int ends[2];
  if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends) < 0)
    return luaL_fileresult(L, 0, NULL);
  for (int end = 0; end < 2; end++)
    fcntl(ends[end], F_SETFD, FD_CLOEXEC);
  (void)fflush(NULL); // or both processes would write what is buffered
  channel->child = fork();
  const int reason = errno;
  const bool is_child = channel->child == 0;
  channel->socket = ends[is_child];
  close(ends[!is_child]);
  if (is_child)
    live_as_child(L, channel->owner);
  errno = reason;
  return channel->child < 0 ? luaL_fileresult(L, 0, NULL) : 1;
}

// ready(channels, seconds) -> the places in the list of those that can be read. A signal ends the wait early.
static int process_ready(lua_State *L) {
  luaL_checktype(L, 1, LUA_TTABLE);
  const int milliseconds = (int)(1000 * luaL_checknumber(L, 2));
  const int count = (int)lua_rawlen(L, 1);
  struct pollfd *watched = lua_newuserdatauv(L, (size_t)count * sizeof *watched, 0);
  for (int i = 0; i < count; i++) {
    lua_rawgeti(L, 1, i + 1);
    const Channel *channel = luaL_checkudata(L, -1, CHANNEL);
    watched[i] = (struct pollfd){.fd = channel->socket, .events = POLLIN};
    lua_pop(L, 1);
  }
  poll(watched, (nfds_t)count, milliseconds);
  lua_newtable(L);
  for (int i = 0, found = 0; i < count; i++) {
    if (watched[i].revents) {
      lua_pushinteger(L, i + 1);
      lua_rawseti(L, -2, ++found);
    }
  }
  return 1;
}

static int check_descriptor(lua_State *L, int index) {
  const luaL_Stream *stream = luaL_checkudata(L, index, LUA_FILEHANDLE);
  luaL_argcheck(L, stream->closef, index, "the file is closed");
  return fileno(stream->f);
}

// run(program, input, output, errors, option) -> whether it succeeded and how it ended, or nil and why it did not
// start. The program is looked up in PATH, and the three files become its standard streams.
static int process_run(lua_State *L) {
  char *const arguments[] = {(char *)luaL_checkstring(L, 1), (char *)luaL_optstring(L, 5, NULL), NULL};
  const int streams[] = {check_descriptor(L, 2), check_descriptor(L, 3), check_descriptor(L, 4)};
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (int stream = 0; stream < 3; stream++)
    posix_spawn_file_actions_adddup2(&actions, streams[stream], stream);
  pid_t child = 0;
  const int reason = posix_spawnp(&child, arguments[0], &actions, NULL, arguments, environ);
  posix_spawn_file_actions_destroy(&actions);
  errno = reason;
  if (reason)
    return luaL_fileresult(L, 0, arguments[0]);
  const int status = wait_for(child);
  // POSIX also lets a program that cannot be started show as this exit status.
  errno = ENOENT;
  if (WIFEXITED(status) && WEXITSTATUS(status) == 127)
    return luaL_fileresult(L, 0, arguments[0]);
  lua_pushboolean(L, status == 0);
  push_ending(L, status);
  return 2;
}

// make_folder(path) -> true, also if it exists, or nil and a message
static int process_make_folder(lua_State *L) {
  const char *path = luaL_checkstring(L, 1);
  return luaL_fileresult(L, mkdir(path, 0777) == 0 || errno == EEXIST, path);
}

static int folder_close(lua_State *L) {
  DIR **folder = luaL_checkudata(L, 1, FOLDER);
  if (*folder)
    closedir(*folder);
  *folder = NULL;
  return 0;
}

// list_folder(path) -> the names in it, in no order, or nil and a message
static int process_list_folder(lua_State *L) {
  const char *path = luaL_checkstring(L, 1);
  DIR **folder = lua_newuserdatauv(L, sizeof(DIR *), 0);
  *folder = NULL;
  luaL_setmetatable(L, FOLDER);
  lua_toclose(L, -1);
  *folder = opendir(path);
  if (!*folder)
    return luaL_fileresult(L, 0, path);
  lua_newtable(L);
  int count = 0;
  for (const struct dirent *entry = readdir(*folder); entry; entry = readdir(*folder)) {
    if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0) {
      lua_pushstring(L, entry->d_name);
      lua_rawseti(L, -2, ++count);
    }
  }
  return 1;
}

static void define_type(lua_State *L, const char *name, const luaL_Reg *methods) {
  luaL_newmetatable(L, name);
  luaL_setfuncs(L, methods, 0);
  lua_pushvalue(L, -1);
  lua_setfield(L, -2, "__index");
  lua_pop(L, 1);
}

int open_process(lua_State *L) {
  static const luaL_Reg channel[] = {
      {"send", channel_send}, {"receive", channel_receive}, {"stop", channel_stop}, {"__gc", channel_stop},
      {NULL, NULL},
  };
  static const luaL_Reg folder[] = {{"__close", folder_close}, {"__gc", folder_close}, {NULL, NULL}};
  static const luaL_Reg functions[] = {
      {"fork", process_fork},
      {"ready", process_ready},
      {"run", process_run},
      {"make_folder", process_make_folder},
      {"list_folder", process_list_folder},
      {NULL, NULL},
  };
  define_type(L, CHANNEL, channel);
  define_type(L, FOLDER, folder);
  luaL_newlib(L, functions);
  return 1;
}
