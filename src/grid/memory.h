/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Aligned arrays and growing lists. */

#ifndef REFMAP_GRID_MEMORY_H
#define REFMAP_GRID_MEMORY_H

#include <stdbool.h>
#include <stddef.h>

#define LENGTH(array) (sizeof(array) / sizeof((array)[0]))

#define SWAP(a, b)                                                                                 \
    do {                                                                                           \
        __typeof__(a) swapped = (a);                                                               \
        (a) = (b);                                                                                 \
        (b) = swapped;                                                                             \
    } while (0)

/* COUNT zeroed items of SIZE bytes, aligned for vecs, to be released by free; or NULL. */
void *aligned_zeros(size_t count, size_t size);

/* Tells the system whether huge pages are wanted for the BYTES from the start of a page. */
void advise_huge_pages(void *pages, size_t bytes, bool wanted);

/* A list of items of one type.  All zeros is the empty list; free its items. */
#define LIST(type)                                                                                 \
    struct {                                                                                       \
        __typeof__(type) *items;                                                                   \
        size_t count, capacity;                                                                    \
    }

/* Runs the next statement with ITEM pointing at each of a list's. */
#define FOR_EACH_ITEM(item, list)                                                                  \
    for (__typeof__(*(list)->items) *(item) = (list)->items;                                       \
         (item) && (item) < (list)->items + (list)->count; (item)++)

/* Makes room for NEEDED items in all.  False, with the list unchanged, if memory is short. */
#define LIST_RESERVE(list, needed)                                                                 \
    ((needed) <= (list)->capacity ||                                                               \
     ((list)->items = list_grow((list)->items, &(list)->capacity, (needed),                        \
                                sizeof(__typeof__(*(list)->items))),                               \
      (needed) <= (list)->capacity))

/* Appends an item.  False if memory is short. */
#define LIST_APPEND(list, ...)                                                                     \
    (LIST_RESERVE(list, (list)->count + 1) && ((list)->items[(list)->count++] = __VA_ARGS__, true))

/* Returns ITEMS, moved and with a new CAPACITY if that could be done. */
void *list_grow(void *items, size_t *capacity, size_t needed, size_t size);

#endif
