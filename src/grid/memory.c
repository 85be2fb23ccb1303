/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "grid/memory.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { CACHE_LINE = 64, HUGE_PAGE = 2 << 20 };

/* A large block is asked for in huge pages, since look-ups all over it would miss the TLB. */
void *aligned_zeros(size_t count, size_t size)
{
    const size_t alignment = count * size < HUGE_PAGE / 2 ? CACHE_LINE : HUGE_PAGE;
    const size_t bytes = (count * size / alignment + 1) * alignment;
    void *memory = aligned_alloc(alignment, bytes);
    if (memory && alignment == HUGE_PAGE)
        advise_huge_pages(memory, bytes, true);
    return memory ? memset(memory, 0, bytes) : NULL;
}

void advise_huge_pages(void *pages, size_t bytes, bool wanted)
{
#ifdef MADV_HUGEPAGE
    (void)madvise(pages, bytes, wanted ? MADV_HUGEPAGE : MADV_NOHUGEPAGE); /* only a hint */
#else
    (void)pages, (void)bytes, (void)wanted;
#endif
}

void *list_grow(void *items, size_t *capacity, size_t needed, size_t size)
{
    const size_t wanted = needed + needed / 2 + 4;
    void *moved = realloc(items, wanted * size);
    if (!moved)
        return items;
    *capacity = wanted;
    return moved;
}
