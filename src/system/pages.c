#include "system/pages.h"

#ifdef __linux__
#include <stdint.h>
#include <sys/mman.h>

void prefer_huge_pages(void *block, size_t bytes) {
  const size_t page = 2 << 20, before = -(uintptr_t)block % page;
  if (block && bytes >= 2 * page)
    (void)madvise((char *)block + before, (bytes - before) / page * page, MADV_HUGEPAGE);
}

#else

void prefer_huge_pages(void *block, size_t bytes) { (void)block, (void)bytes; }

#endif
