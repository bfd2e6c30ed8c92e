#include "base/arena.h"

#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>

enum { ALIGNMENT = 64 };

/* A large block comes straight from the system. So it takes no memory until it is used, and all of
 * it goes back when it is freed, which calloc does not promise. */
enum { LARGE = 1 << 20 };

/* Each block begins with this. */
typedef struct header {
  struct header *before;
  size_t size;
} header;

static header *take_block(size_t size) {
  if (size < LARGE)
    return calloc(size, 1);
  void *block = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  return block == MAP_FAILED ? NULL : block;
}

void *vp_arena_take(vp_arena *arena, size_t count, size_t size) {
  const size_t whole = count * size + ALIGNMENT;
  header *block = count < SIZE_MAX / 2 / size ? take_block(whole) : NULL;
  if (!block) {
    arena->failed = true;
    return NULL;
  }
  *block = (header){arena->last, whole};
  arena->last = block;
  return (char *)block + (ALIGNMENT - (uintptr_t)block % ALIGNMENT);
}

void vp_arena_free(vp_arena *arena) {
  while (arena->last) {
    header *block = arena->last;
    arena->last = block->before;
    if (block->size < LARGE)
      free(block);
    else
      munmap(block, block->size);
  }
}
