// The machine's memory.
#ifndef UESA_SYSTEM_PAGES_H
#define UESA_SYSTEM_PAGES_H

#include <stddef.h>
#include <stdint.h>

// Returns its size in bytes, or 0 if that is unknown.
uint64_t physical_memory(void);

// Returns 0 where a program cannot ask for huge pages.
size_t huge_page_size(void);

// The block is made of whole ones. It is only advice.
void prefer_huge_pages(void *block, size_t bytes);

#endif
