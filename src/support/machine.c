#include "support/machine.h"

#include "support/cgroup.h"

#include <math.h>
#include <pthread.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

double machine_seconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static CgroupLimits group_limits;

static void read_group_limits(void) {
  group_limits = cgroup_limits("");
}

// Reading them takes as long as a small search, so it is done once.
static CgroupLimits limits_of_group(void) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, read_group_limits);
  return group_limits;
}

static int allowed_processors(void) {
#ifdef __linux__
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
    return CPU_COUNT(&allowed);
#endif
  const long online = sysconf(_SC_NPROCESSORS_ONLN);
  return online > 0 ? (int)online : 1;
}

int machine_processors(void) {
  return (int)fmin(allowed_processors(), ceil(limits_of_group().processors));
}

static double resource_limit(int resource) {
  struct rlimit limit;
  return getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY ? (double)limit.rlim_cur : INFINITY;
}

double machine_memory(void) {
  const double physical = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
  return fmin(fmin(physical, limits_of_group().bytes), fmin(resource_limit(RLIMIT_AS), resource_limit(RLIMIT_DATA)));
}

const char *kernel_set_name(KernelSet set) {
  static const char *const names[] = {"portable", "avx2", "avx512"};
  return names[set];
}

bool kernel_set_supported(KernelSet set) {
#ifdef HAS_AVX_KERNELS
  if (set == KERNELS_AVX512)
    return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
           __builtin_cpu_supports("avx512vl");
  if (set == KERNELS_AVX2)
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
#endif
  return set == KERNELS_PORTABLE;
}

int kernel_set_lanes(KernelSet set) {
  return 2 << set;
}

bool kernel_set_choose(KernelSet *set, Failure *failure) {
  const char *wanted = getenv("QROOF_KERNELS");
  const bool forced = wanted && *wanted;
  for (int candidate = KERNEL_SET_COUNT - 1; candidate >= 0; candidate--) {
    *set = (KernelSet)candidate;
    if (forced ? strcmp(wanted, kernel_set_name(*set)) == 0 : kernel_set_supported(*set))
      return kernel_set_supported(*set) || FAIL(failure, "QROOF_KERNELS is %s, which is not available here", wanted);
  }
  return FAIL(failure, "QROOF_KERNELS is '%s'; it must be avx512, avx2 or portable", wanted);
}
