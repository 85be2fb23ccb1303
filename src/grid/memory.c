#include "grid/memory.h"

#include <stdlib.h>
#include <string.h>

enum { CACHE_LINE = 64 };

void *aligned_zeros(size_t count, size_t size)
{
    const size_t bytes = (count * size / CACHE_LINE + 1) * CACHE_LINE;
    void *memory = aligned_alloc(CACHE_LINE, bytes);
    return memory ? memset(memory, 0, bytes) : NULL;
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
