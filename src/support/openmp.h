// qroof has no OpenMP of its own, but some builds of OpenBLAS and CSDP bring it. Its setting is each thread's own.
#ifndef QROOF_SUPPORT_OPENMP_H
#define QROOF_SUPPORT_OPENMP_H

// Sets how many threads OpenMP gives the calling one, and returns the old setting. Without OpenMP it returns 1.
int openmp_exchange_threads(int count);

#endif
