// What the computer offers: a clock, processors, memory and vector instructions.
#ifndef QROOF_SUPPORT_MACHINE_H
#define QROOF_SUPPORT_MACHINE_H

#include "support/failure.h"

typedef enum { KERNELS_PORTABLE, KERNELS_AVX2, KERNELS_AVX512, KERNEL_SET_COUNT } KernelSet;

enum { MOST_LANES = 8 };

// Seconds on a clock that never goes back.
double machine_seconds(void);
// The processors that this process may run on, or fewer if its control group has a quota of their time.
int machine_processors(void);
// The bytes that this process may use: the least of physical memory, its resource limits and its control group's.
double machine_memory(void);

const char *kernel_set_name(KernelSet set);
bool kernel_set_supported(KernelSet set);
int kernel_set_lanes(KernelSet set);
// The widest set that the processor runs, or the one that QROOF_KERNELS names.
bool kernel_set_choose(KernelSet *set, Failure *failure);

// A *.lanes.c file is compiled once for each set. These declare and list the variants of a symbol that it exports.
#if defined(__x86_64__) && !defined(WITHOUT_AVX)
#define HAS_AVX_KERNELS
#define DECLARE_VARIANTS(Type, name) extern const Type name##_portable, name##_avx2, name##_avx512
#define VARIANT(name, set) \
  ((set) == KERNELS_AVX512 ? &name##_avx512 : (set) == KERNELS_AVX2 ? &name##_avx2 : &name##_portable)
#else
#define DECLARE_VARIANTS(Type, name) extern const Type name##_portable
#define VARIANT(name, set) ((void)(set), &name##_portable)
#endif

#endif
