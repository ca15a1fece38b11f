// Rewrites a MATLAB file of version 4 or 7.3 as one of version 5, which the Lua reader understands.
#include "bind/child.h"
#include "matrix/shape.h"
#include "support/numbers.h"

#include <lauxlib.h>
#include <matio.h>

int open_matio(lua_State *L);

#define MATIO_FUNCTIONS(X) \
  X(Mat_LogInitFunc)       \
  X(Mat_Open) X(Mat_CreateVer) X(Mat_Close) X(Mat_VarReadInfo) X(Mat_VarReadNextInfo) X(Mat_VarRead) X(Mat_VarWrite)

typedef struct {
#define DECLARE(name) __typeof__(name) *(name);
  MATIO_FUNCTIONS(DECLARE)
} Matio;

// HDF5 is slow to load, so no start pays for it.
static bool load_matio(Matio *matio) {
  static const char *const names[] = {"libmatio.so.11", "libmatio.so.13", "libmatio.so.14", "libmatio.so",
                                      "libmatio.dylib"};
  void *library = child_open_library(names, COUNT_OF(names));
#define FIND(name) &&child_find_symbol(&matio->name, library, #name)
  return library MATIO_FUNCTIONS(FIND);
}

// After a failed read libmatio only logs, and hands back what it has.
static void stop_on_error(int level, const char *message) {
  (void)message;
  if (level & (MATIO_LOG_LEVEL_ERROR | MATIO_LOG_LEVEL_CRITICAL))
    child_finish(DAMAGED);
}

static void ignore_error(int level, const char *message) {}

// Older versions declare the message without const.
static void handle_errors(const Matio *matio, void (*handler)(int, const char *)) {
  matio->Mat_LogInitFunc("qroof", (void *)handler);
}

// Newer versions log an error for a name that the file lacks. Real damage shows again when the variables are read.
static const matvar_t *find_variable(const Matio *matio, mat_t *input, const char *name) {
  handle_errors(matio, ignore_error);
  const matvar_t *header = matio->Mat_VarReadInfo(input, name);
  handle_errors(matio, stop_on_error);
  return header;
}

static double element_count(const matvar_t *variable) {
  double count = 1;
  for (int i = 0; i < variable->rank && variable->dims; i++)
    count *= (double)variable->dims[i];
  return count;
}

static bool may_hold_numbers(const matvar_t *variable) {
  const enum matio_classes kind = variable->class_type;
  return kind == MAT_C_CELL || kind == MAT_C_STRUCT || (kind >= MAT_C_SPARSE && kind <= MAT_C_UINT64);
}

static void copy_variable(const Matio *matio, mat_t *output, mat_t *input, const matvar_t *header) {
  if (!header->name || !may_hold_numbers(header))
    return;
  if (element_count(header) > MOST_ELEMENTS)
    child_finish(TOO_LARGE);
  matvar_t *variable = matio->Mat_VarRead(input, header->name);
  if (!variable)
    child_finish(DAMAGED);
  if (matio->Mat_VarWrite(output, variable, MAT_COMPRESSION_NONE) != 0)
    child_finish(NOT_WRITTEN);
}

// Copies the variable `wanted` if the file has it, and otherwise all of them, so that the reader can list them.
static Outcome convert_here(const void *library, const char *source, const char *target, const char *wanted) {
  const Matio *matio = library;
  handle_errors(matio, stop_on_error);
  mat_t *output = matio->Mat_CreateVer(target, NULL, MAT_FT_MAT5);
  if (!output)
    return NOT_WRITTEN;
  mat_t *input = matio->Mat_Open(source, MAT_ACC_RDONLY);
  if (!input)
    return DAMAGED;
  const matvar_t *header = wanted ? find_variable(matio, input, wanted) : NULL;
  if (header)
    copy_variable(matio, output, input, header);
  else
    while ((header = matio->Mat_VarReadNextInfo(input)))
      copy_variable(matio, output, input, header);
  return matio->Mat_Close(output) == 0 ? CONVERTED : NOT_WRITTEN;
}

static int convert(lua_State *L) {
  Matio matio;
  return child_convert(L, convert_here, load_matio(&matio) ? &matio : NULL);
}

int open_matio(lua_State *L) {
  static const luaL_Reg functions[] = {{"convert", convert}, {NULL, NULL}};
  luaL_newlib(L, functions);
  return 1;
}
