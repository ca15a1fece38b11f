// /proc/self/cgroup names the process's group in each hierarchy, and /proc/self/mountinfo says where a hierarchy's
// groups appear as folders. A container often mounts only its own part of one.
#include "support/cgroup.h"

#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { PATH_BYTES = 4096 };

typedef double LimitReader(const char *folder);

static FILE *open_in(const char *folder, const char *name) {
  char path[PATH_BYTES];
  return snprintf(path, sizeof path, "%s/%s", folder, name) < PATH_BYTES ? fopen(path, "r") : NULL;
}

// The number in a file's first or second word. No limit is written as "max" or -1, and gives infinity.
static double read_limit(const char *folder, const char *name, int word) {
  char words[2][32] = {"", ""};
  FILE *file = open_in(folder, name);
  if (!file)
    return INFINITY;
  const long long number = fscanf(file, "%31s %31s", words[0], words[1]) > word ? strtoll(words[word], NULL, 10) : 0;
  (void)fclose(file);
  return number > 0 ? (double)number : INFINITY;
}

// Above memory.high a process is not killed, but it all but stops.
static double memory_limit(const char *folder) {
  return fmin(read_limit(folder, "memory.limit_in_bytes", 0),
              fmin(read_limit(folder, "memory.max", 0), read_limit(folder, "memory.high", 0)));
}

static double processor_limit(const char *folder) {
  const double quota = fmin(read_limit(folder, "cpu.cfs_quota_us", 0), read_limit(folder, "cpu.max", 0));
  const double period = fmin(read_limit(folder, "cpu.cfs_period_us", 0), read_limit(folder, "cpu.max", 1));
  return isfinite(period) ? quota / period : INFINITY;
}

static bool lists(const char *names, const char *name) {
  const size_t length = strlen(name);
  for (const char *at = names; (at = strstr(at, name)); at += length)
    if ((at == names || at[-1] == ',') && (at[length] == ',' || !at[length]))
      return true;
  return false;
}

// Gives the version of the hierarchy that has the controller, or 0. Version 2 has those that no other has.
static int find_group(char group[PATH_BYTES], const char *root, const char *controller) {
  FILE *file = open_in(root, "proc/self/cgroup");
  if (!file)
    return 0;
  int version = 0;
  char line[PATH_BYTES], controllers[256];
  while (version != 1 && fgets(line, sizeof line, file)) {
    char path[PATH_BYTES];
    if (sscanf(line, "0::%4095[^\n]", group) == 1) {
      version = 2;
    } else if (sscanf(line, "%*[0-9]:%255[^:]:%4095[^\n]", controllers, path) == 2 && lists(controllers, controller)) {
      memcpy(group, path, strlen(path) + 1);
      version = 1;
    }
  }
  (void)fclose(file);
  return version;
}

// mountinfo writes a space or a backslash in a path as a backslash and three octal digits.
static void unescape(char *path) {
  char *to = path;
  for (const char *from = path; *from; to++) {
    const bool is_escape = *from == '\\' && strspn(from + 1, "01234567") >= 3;
    *to = (char)(is_escape ? (from[1] - '0') * 64 + (from[2] - '0') * 8 + (from[3] - '0') : *from);
    from += is_escape ? 4 : 1;
  }
  *to = 0;
}

static bool mounts_hierarchy(const char *line, int version, const char *controller) {
  char type[16], options[256];
  const char *tail = strstr(line, " - ");
  if (!tail || sscanf(tail, " - %15s %*s %255s", type, options) != 2)
    return false;
  return version == 2 ? strcmp(type, "cgroup2") == 0 : strcmp(type, "cgroup") == 0 && lists(options, controller);
}

// The path from a mount's top group down to `group`, or NULL if that lies elsewhere.
static const char *path_below(const char *top, const char *group) {
  const size_t length = strcmp(top, "/") == 0 ? 0 : strlen(top);
  const bool is_below = strncmp(group, top, length) == 0 && (group[length] == '/' || !group[length]);
  return is_below && !strstr(group + length, "/..") ? group + length : NULL;
}

// The least limit from the group up to the top of the mount that `line` describes.
static double limit_in_mount(const char *root, const char *line, const char *group, LimitReader *reader) {
  char top[PATH_BYTES], mount[PATH_BYTES], folder[PATH_BYTES];
  if (sscanf(line, "%*s %*s %*s %4095s %4095s", top, mount) != 2)
    return INFINITY;
  unescape(top);
  unescape(mount);
  const char *below = path_below(top, group);
  if (!below || snprintf(folder, sizeof folder, "%s%s%s", root, mount, below) >= PATH_BYTES)
    return INFINITY;
  double least = reader(folder);
  for (char *slash; (slash = strrchr(folder + strlen(root) + strlen(mount), '/'));) {
    *slash = 0;
    least = fmin(least, reader(folder));
  }
  return least;
}

static double least_limit(const char *root, const char *controller, LimitReader *reader) {
  char group[PATH_BYTES], line[PATH_BYTES];
  const int version = find_group(group, root, controller);
  FILE *mounts = version ? open_in(root, "proc/self/mountinfo") : NULL;
  if (!mounts)
    return INFINITY;
  double least = INFINITY;
  while (fgets(line, sizeof line, mounts))
    if (mounts_hierarchy(line, version, controller))
      least = fmin(least, limit_in_mount(root, line, group, reader));
  (void)fclose(mounts);
  return least;
}

CgroupLimits cgroup_limits(const char *root) {
  return (CgroupLimits){least_limit(root, "memory", memory_limit), least_limit(root, "cpu", processor_limit)};
}
