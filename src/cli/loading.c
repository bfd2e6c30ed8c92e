/* Keeps a BLAS from starting threads while the program is loaded.
 *
 * OpenBLAS starts one for each processor that it may use, before main, and gives up if a limit on
 * processes or memory is in the way. So there is one processor until the libraries are ready. */
#include "binding/blas.h"

#include <sched.h>
#include <stdbool.h>

static cpu_set_t allowed;
static bool narrowed;

static void before_libraries(void) {
  int current = sched_getcpu();
  if (current < 0 || sched_getaffinity(0, sizeof allowed, &allowed) != 0)
    return;
  cpu_set_t one;
  CPU_ZERO(&one);
  CPU_SET(current, &one);
  narrowed = sched_setaffinity(0, sizeof one, &one) == 0;
}

__attribute__((section(".preinit_array"), used)) static void (*first)(void) = before_libraries;

__attribute__((constructor)) static void after_libraries(void) {
  if (narrowed)
    sched_setaffinity(0, sizeof allowed, &allowed);
  vpl_limit_blas();
}
