// The limits of control groups, read from mock trees in the layouts that Slurm, systemd and containers make.
#include "explain.h"

#include "support/cgroup.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define VERSION_2 "30 24 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n"
#define VERSION_1                                                         \
  "24 1 8:1 / / rw - ext4 /dev/sda1 rw\n"                                 \
  "31 25 0:27 / /cg/cpuset rw - cgroup cgroup rw,cpuset\n"                \
  "32 25 0:28 / /cg/cpu,cpuacct rw shared:9 - cgroup cg rw,cpu,cpuacct\n" \
  "33 25 0:29 / /cg/memory rw - cgroup cgroup rw,memory\n"                \
  "34 25 0:30 / /cg/unified rw - cgroup2 cgroup2 rw\n"

typedef struct {
  const char *name, *groups, *mounts;
  double bytes, processors;
  struct {
    const char *path, *text;
  } files[8];
} Tree;

static const Tree TREES[] = {
    {"a job's step under Slurm, limited by the job", "0::/slurm/job_7/step_0\n", VERSION_2, 4294967296, 3,
     .files = {{"sys/fs/cgroup/slurm/job_7/step_0/memory.max", "max\n"},
               {"sys/fs/cgroup/slurm/job_7/step_0/cpu.max", "max 100000\n"},
               {"sys/fs/cgroup/slurm/job_7/memory.max", "4294967296\n"},
               {"sys/fs/cgroup/slurm/job_7/cpu.max", "150000 50000\n"},
               {"sys/fs/cgroup/slurm/memory.max", "8589934592\n"},
               {"sys/fs/cgroup/slurm/job_8/memory.max", "4096\n"}}},
    {"a container in its own namespace", "0::/\n", VERSION_2, 5e8, 0.5,
     .files = {{"sys/fs/cgroup/memory.max", "600000000\n"},
               {"sys/fs/cgroup/memory.high", "500000000\n"},
               {"sys/fs/cgroup/cpu.max", "50000 100000\n"},
               {"sys/fs/memory.max", "4096\n"}}},
    {"version 1 beside version 2", "0::/a\n5:cpuset:/b\n4:cpu,cpuacct:/c\n3:memory:/d/e\n", VERSION_1, 1e9, 2.5,
     .files = {{"cg/memory/d/e/memory.limit_in_bytes", "9223372036854771712\n"},
               {"cg/memory/d/memory.limit_in_bytes", "1000000000\n"},
               {"cg/cpu,cpuacct/c/cpu.cfs_quota_us", "250000\n"},
               {"cg/cpu,cpuacct/c/cpu.cfs_period_us", "100000\n"},
               {"cg/cpu,cpuacct/cpu.cfs_quota_us", "-1\n"},
               {"cg/cpu,cpuacct/cpu.cfs_period_us", "100000\n"},
               {"cg/unified/a/memory.max", "4096\n"}}},
    {"a container that mounts only its own group", "3:memory:/docker/a b\n",
     "33 25 0:29 /docker/a /other rw - cgroup cgroup rw,memory\n"
     "34 25 0:29 /docker/a\\040b /c\\040g rw - cgroup cgroup rw,memory\n",
     2e9, INFINITY,
     .files = {{"c g/memory.limit_in_bytes", "2000000000\n"}, {"other/memory.limit_in_bytes", "4096\n"}}},
    {"a group outside the namespace", "0::/../other\n", VERSION_2, INFINITY, INFINITY,
     .files = {{"sys/fs/cgroup/memory.max", "4096\n"}}},
    {"files that say nothing", "nonsense\n0::/a\n", "1 2\n - \n" VERSION_2, INFINITY, INFINITY,
     .files = {{"sys/fs/cgroup/a/memory.max", ""}, {"sys/fs/cgroup/a/cpu.max", "100000\n"}}},
    {"a system without control groups", NULL, NULL, INFINITY, INFINITY},
};

static void write_file(const char *root, const char *name, const char *text) {
  char path[512];
  (void)snprintf(path, sizeof path, "%s/%s", root, name);
  for (char *slash = path + strlen(root) + 1; (slash = strchr(slash, '/')); *slash++ = '/') {
    *slash = 0;
    mkdir(path, 0700);
  }
  FILE *file = fopen(path, "w");
  EXPECT(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

// Removes the folders above it too, as they become empty.
static void remove_file(const char *root, const char *name) {
  char path[512];
  (void)snprintf(path, sizeof path, "%s/%s", root, name);
  while (strlen(path) > strlen(root) && remove(path) == 0)
    *strrchr(path, '/') = 0;
}

static void check_tree(const char *root, const Tree *tree) {
  if (tree->groups) {
    write_file(root, "proc/self/cgroup", tree->groups);
    write_file(root, "proc/self/mountinfo", tree->mounts);
  }
  for (int i = 0; tree->files[i].path; i++)
    write_file(root, tree->files[i].path, tree->files[i].text);
  const CgroupLimits limits = cgroup_limits(root);
  EXPECT_THAT(limits.bytes == tree->bytes && limits.processors == tree->processors, "%s has %g bytes and %g processors",
              tree->name, limits.bytes, limits.processors);
  for (int i = 0; tree->files[i].path; i++)
    remove_file(root, tree->files[i].path);
  remove_file(root, "proc/self/cgroup");
  remove_file(root, "proc/self/mountinfo");
}

int main(void) {
  char root[] = "/tmp/qroof-cgroup-XXXXXX";
  if (!EXPECT(mkdtemp(root) != NULL))
    return expect_summary();
  for (size_t i = 0; i < sizeof TREES / sizeof *TREES; i++)
    check_tree(root, &TREES[i]);
  EXPECT(rmdir(root) == 0);
  return expect_summary();
}
