#include "system/pages.h"

#ifdef __linux__
#include <sys/mman.h>

size_t huge_page_size(void) { return 2 << 20; }

void prefer_huge_pages(void *block, size_t bytes) { (void)madvise(block, bytes, MADV_HUGEPAGE); }

#else

size_t huge_page_size(void) { return 0; }

void prefer_huge_pages(void *block, size_t bytes) { (void)block, (void)bytes; }

#endif
