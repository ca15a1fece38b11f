// Lists the datasets of an HDF5 file, or copies the numbers of one as doubles. lua/qroof/files/hdf5.lua reads both.
// The functions are declared here, since these have kept their form from version 1.10 on, and any of those will do.
#include "bind/child.h"
#include "matrix/shape.h"
#include "support/numbers.h"

#include <lauxlib.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

int open_hdf5(lua_State *L);

typedef int64_t Handle;
typedef int Visitor(Handle group, const char *name, const int *link_type, void *context);

// The library's own constants.
enum { DEFAULT = 0, READ_ONLY = 0, BY_NAME = 0, ASCENDING = 0, HARD_LINK = 0, DATASET = 5, MOST_RANK = 32 };
enum { INTEGER_CLASS = 0, FLOAT_CLASS = 1, STRING_CLASS = 3, COMPOUND_CLASS = 6, ENUM_CLASS = 8 };

typedef enum { OTHER, REAL, COMPLEX, TEXT } Kind;

#define HDF5_FUNCTIONS(X)                                             \
  X(int, H5open, (void))                                              \
  X(Handle, H5Fopen, (const char *, unsigned, Handle))                \
  X(Handle, H5Oopen, (Handle, const char *, Handle))                  \
  X(int, H5Oclose, (Handle))                                          \
  X(int, H5Iget_type, (Handle))                                       \
  X(Handle, H5Dget_type, (Handle))                                    \
  X(Handle, H5Dget_space, (Handle))                                   \
  X(Handle, H5Dget_create_plist, (Handle))                            \
  X(int, H5Pget_external_count, (Handle))                             \
  X(int, H5Dread, (Handle, Handle, Handle, Handle, Handle, void *))   \
  X(int, H5Sget_simple_extent_dims, (Handle, uint64_t *, uint64_t *)) \
  X(int64_t, H5Sget_simple_extent_npoints, (Handle))                  \
  X(int, H5Tget_class, (Handle))                                      \
  X(int, H5Tget_nmembers, (Handle))                                   \
  X(char *, H5Tget_member_name, (Handle, unsigned))                   \
  X(Handle, H5Tcreate, (int, size_t))                                 \
  X(int, H5Tinsert, (Handle, const char *, size_t, Handle))

typedef struct {
#define DECLARE(Result, name, parameters) Result(*name) parameters; // NOLINT(bugprone-macro-parentheses): a declarator
  HDF5_FUNCTIONS(DECLARE)
  int (*visit)(Handle, int, int, Visitor *, void *);
  const Handle *native_double;
} Hdf5;

typedef struct {
  const Hdf5 *hdf5;
  FILE *output;
} Listing;

static bool load_hdf5(Hdf5 *hdf5) {
  static const char *const names[] = {
      "libhdf5_serial.so.103", "libhdf5_serial.so.310", "libhdf5_serial.so", "libhdf5.so.103", "libhdf5.so.200",
      "libhdf5.so.310",        "libhdf5.so.320",        "libhdf5.so",        "libhdf5.dylib"};
  void *library = child_open_library(names, COUNT_OF(names));
#define FIND(Result, name, parameters) &&child_find_symbol(&hdf5->name, library, #name)
  return library HDF5_FUNCTIONS(FIND) && child_find_symbol(&hdf5->native_double, library, "H5T_NATIVE_DOUBLE_g") &&
         (child_find_symbol(&hdf5->visit, library, "H5Lvisit2") ||
          child_find_symbol(&hdf5->visit, library, "H5Lvisit"));
}

// h5py names the parts of a complex number r and i, Octave real and imag, and Julia re and im or re_ and im_.
// Gives the name of the member of a compound type that is called as one of `spellings`.
static const char *part_name(const Hdf5 *hdf5, Handle type, const char *const spellings[4]) {
  for (unsigned member = 0; member < 2; member++) {
    const char *name = hdf5->H5Tget_member_name(type, member);
    for (int i = 0; name && i < 4; i++)
      if (strcasecmp(name, spellings[i]) == 0)
        return name;
  }
  return NULL;
}

// The kind of a dataset, and the type in which its numbers are doubles or pairs of them.
static Kind kind_of(const Hdf5 *hdf5, Handle dataset, Handle *doubles) {
  const Handle type = hdf5->H5Dget_type(dataset);
  const int class = hdf5->H5Tget_class(type);
  *doubles = *hdf5->native_double;
  if (class == INTEGER_CLASS || class == FLOAT_CLASS || class == ENUM_CLASS)
    return REAL;
  if (class != COMPOUND_CLASS || hdf5->H5Tget_nmembers(type) != 2)
    return class == STRING_CLASS ? TEXT : OTHER;
  const char *real = part_name(hdf5, type, (const char *const[]){"r", "re", "re_", "real"});
  const char *imaginary = part_name(hdf5, type, (const char *const[]){"i", "im", "im_", "imag"});
  *doubles = hdf5->H5Tcreate(COMPOUND_CLASS, 2 * sizeof(double));
  const bool is_complex = real && imaginary && hdf5->H5Tinsert(*doubles, real, 0, *hdf5->native_double) >= 0 &&
                          hdf5->H5Tinsert(*doubles, imaginary, sizeof(double), *hdf5->native_double) >= 0;
  return is_complex ? COMPLEX : OTHER;
}

static void write_or_finish(FILE *output, const void *data, size_t size, size_t count) {
  if (fwrite(data, size, count, output) != count)
    child_finish(NOT_WRITTEN);
}

// A record is the length of the name, the kind, the rank, the name, then the shape. Links to other files are not
// followed.
static int list_dataset(Handle group, const char *name, const int *link_type, void *context) {
  const Listing *listing = context;
  const Hdf5 *hdf5 = listing->hdf5;
  if (*link_type != HARD_LINK)
    return 0;
  const Handle object = hdf5->H5Oopen(group, name, DEFAULT);
  if (hdf5->H5Iget_type(object) == DATASET) {
    Handle doubles;
    uint64_t shape[MOST_RANK];
    const int rank = hdf5->H5Sget_simple_extent_dims(hdf5->H5Dget_space(object), shape, NULL);
    if (rank < 0 || rank > MOST_RANK)
      return -1;
    const int64_t header[] = {(int64_t)strlen(name), kind_of(hdf5, object, &doubles), rank};
    write_or_finish(listing->output, header, sizeof header, 1);
    write_or_finish(listing->output, name, 1, strlen(name));
    write_or_finish(listing->output, shape, sizeof shape[0], (size_t)rank);
  }
  return hdf5->H5Oclose(object);
}

static Outcome copy_dataset(const Hdf5 *hdf5, Handle dataset, FILE *output) {
  Handle doubles;
  const size_t size = kind_of(hdf5, dataset, &doubles) == COMPLEX ? 2 * sizeof(double) : sizeof(double);
  const int64_t count = hdf5->H5Sget_simple_extent_npoints(hdf5->H5Dget_space(dataset));
  if (count > MOST_ELEMENTS)
    return TOO_LARGE;
  if (count <= 0 || hdf5->H5Pget_external_count(hdf5->H5Dget_create_plist(dataset)) != 0)
    return DAMAGED;
  void *numbers = calloc((size_t)count, size);
  const bool is_read = numbers && hdf5->H5Dread(dataset, doubles, DEFAULT, DEFAULT, DEFAULT, numbers) >= 0;
  if (is_read)
    write_or_finish(output, numbers, size, (size_t)count);
  free(numbers);
  return is_read ? CONVERTED : DAMAGED;
}

static Outcome convert_file(const Hdf5 *hdf5, const char *source, const char *wanted, FILE *output) {
  const Handle file = hdf5->H5open() < 0 ? -1 : hdf5->H5Fopen(source, READ_ONLY, DEFAULT);
  if (file < 0)
    return DAMAGED;
  if (wanted)
    return copy_dataset(hdf5, hdf5->H5Oopen(file, wanted, DEFAULT), output);
  return hdf5->visit(file, BY_NAME, ASCENDING, list_dataset, &(Listing){hdf5, output}) < 0 ? DAMAGED : CONVERTED;
}

static Outcome convert_here(const void *library, const char *source, const char *target, const char *wanted) {
  FILE *output = fopen(target, "wb");
  if (!output)
    return NOT_WRITTEN;
  const Outcome outcome = convert_file(library, source, wanted, output);
  return fclose(output) == 0 ? outcome : NOT_WRITTEN;
}

static int convert(lua_State *L) {
  Hdf5 hdf5;
  return child_convert(L, convert_here, load_hdf5(&hdf5) ? &hdf5 : NULL);
}

int open_hdf5(lua_State *L) {
  static const luaL_Reg functions[] = {{"convert", convert}, {NULL, NULL}};
  luaL_newlib(L, functions);
  return 1;
}
