#include "support/openmp.h"

#include <dlfcn.h>

static int (*get_threads)(void);
static void (*set_threads)(int);

int openmp_exchange_threads(int count) {
  if (!get_threads || !set_threads)
    return 1;
  const int before = get_threads();
  set_threads(count);
  return before;
}

__attribute__((constructor)) static void find_openmp(void) {
  get_threads = (int (*)(void))dlsym(RTLD_DEFAULT, "omp_get_max_threads");
  set_threads = (void (*)(int))dlsym(RTLD_DEFAULT, "omp_set_num_threads");
}
