// All the records of operations/, by index and by name.
#ifndef QROOF_TAPE_REGISTRY_H
#define QROOF_TAPE_REGISTRY_H

#include "tape/operation.h"

// The index-th record, or NULL after the last.
const Operation *operation_at(KernelSet kernels, int index);
const Operation *operation_named(KernelSet kernels, const char *name);

#endif
