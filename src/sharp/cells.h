/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Sets of a window's cells, with a bit for each index. */

#ifndef REFMAP_SHARP_CELLS_H
#define REFMAP_SHARP_CELLS_H

#include "solid/window.h"

#include <string.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "a set's bytes are read as words");

typedef uint8_t cell_set;

enum { WORD_BYTES = sizeof(uint64_t) };

/* The bytes of a set for a window of so many ENTRIES, with room to read a word at any of them. */
INLINE size_t set_bytes(size_t entries)
{
    return (size_t)round_up((ptrdiff_t)entries / 8 + 2 * WORD_BYTES, WORD_BYTES);
}

INLINE uint64_t set_word(const cell_set *bytes)
{
    uint64_t word;
    memcpy(&word, bytes, sizeof word);
    return word;
}

/* The COUNT bits from index AT on; 56 at most. */
INLINE uint64_t set_bits(const cell_set *set, ptrdiff_t at, int count)
{
    return set_word(set + (at >> 3)) >> (at & 7) & ((UINT64_C(1) << count) - 1);
}

INLINE bool set_has(const cell_set *set, ptrdiff_t at)
{
    return set[at >> 3] >> (at & 7) & 1;
}

/* The inverse of lane_bits. */
INLINE mask mask_of(uint64_t bits)
{
#if LANES == 8
    return (mask)bits;
#else
    vec_bits lanes;
    UNROLL
    for (int lane = 0; lane < LANES; lane++)
        lanes[lane] = 1 << lane;
    return (lanes & (int64_t)bits) != 0;
#endif
}

INLINE mask set_lanes(const cell_set *set, ptrdiff_t at)
{
    return mask_of(set_bits(set, at, LANES));
}

/* A vec of a window's cells: the first one's place and index, and those that are in some set. */
struct cursor {
    ptrdiff_t i, j, at;
    mask lanes;
};

/* Runs the next statement for each vec that has a cell of SET, in a BOX that starts at a whole vec.
 */
#define FOR_EACH_OCCUPIED(cursor_, set, window, box)                                               \
    for (struct cursor cursor_ = {.i = (box).low[X] - LANES, .j = (box).low[Y]};                   \
         cursor_advance(&(cursor_), set, window, box);)

INLINE bool cursor_advance(struct cursor *c, const cell_set *set, const struct window *window,
                           struct box box)
{
    for (c->i += LANES; c->j < box.high[Y]; c->j++, c->i = box.low[X])
        for (c->at = window_index(window, c->i, c->j); c->i < box.high[X];
             c->i += LANES, c->at += LANES) {
            const unsigned bits = set[c->at >> 3] >> (c->at & 7) & ALL_LANES;
            if (bits) {
                c->lanes = mask_of(bits);
                return true;
            }
        }
    return false;
}

#endif
