/* The system picks the BLAS when the program starts, so its functions are looked up by name. */
#include "binding/blas.h"

#include <dlfcn.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

static bool find(const char *name, void *pointer) {
  void *address = dlsym(RTLD_DEFAULT, name);
  memcpy(pointer, &address, sizeof address);
  return address != NULL;
}

void vpl_limit_blas(void) {
  int (*count)(void), (*end_threads)(void);
  void (*set)(int), (*set_wide)(int64_t);
  /* OpenBLAS starts its threads as it is loaded, and again when their number is set. */
  if (find("openblas_get_num_threads", &count) && count() > 1 &&
      find("openblas_set_num_threads", &set)) {
    set(1);
    if (find("blas_thread_shutdown_", &end_threads))
      end_threads();
  }
  if (find("MKL_Set_Num_Threads", &set))
    set(1);
  if (find("flexiblas_set_num_threads", &set))
    set(1);
  if (find("bli_thread_set_num_threads", &set_wide))
    set_wide(1);
}

void vpl_limit_own_blas(void) {
  void *program = dlopen(NULL, RTLD_LAZY);
  if (!program)
    return;
  if (!dlsym(program, "dgemm_"))
    vpl_limit_blas();
  dlclose(program);
}
