// The limits that Linux's control groups put on this process, which is how Slurm and containers set them.
#ifndef QROOF_SUPPORT_CGROUP_H
#define QROOF_SUPPORT_CGROUP_H

// Each is infinite where there is no limit. A quota of processor time may be a fraction of a processor.
typedef struct {
  double bytes, processors;
} CgroupLimits;

// The tightest limits of the process's groups and their ancestors, in version 1 or 2. `root` goes before every path.
CgroupLimits cgroup_limits(const char *root);

#endif
