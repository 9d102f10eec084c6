#ifndef UESA_SYSTEM_PAGES_H
#define UESA_SYSTEM_PAGES_H

#include <stddef.h>

// For a block that is used whole or not at all. Where the system has huge pages, it may use them
// within the block, which spares a page fault for every 4 KB.
void prefer_huge_pages(void *block, size_t bytes);

#endif
