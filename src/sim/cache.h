/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Which of the things derived from the state are up to date.  Only this file writes the answers. */

#ifndef REFMAP_SIM_CACHE_H
#define REFMAP_SIM_CACHE_H

#include "grid/grid.h"

struct cache {
    bool mixed;       /* the mixture, and the force that the coupling carries */
    bool accelerated; /* the coupling's acceleration */
    bool levelled;    /* the level of the pressure */
};

/* The mixture has changed, or what it is made from.  It is now up to date if MIXED. */
INLINE void cache_note_mixture(struct cache *cache, bool mixed)
{
    cache->mixed = mixed;
    cache->accelerated = false;
}

/* A step was accepted, which leaves the mixture of its end. */
INLINE void cache_note_step(struct cache *cache)
{
    *cache = (struct cache){.mixed = true};
}

INLINE void cache_note_acceleration(struct cache *cache)
{
    cache->accelerated = true;
}

INLINE void cache_note_level(struct cache *cache)
{
    cache->levelled = true;
}

INLINE void cache_forget_all(struct cache *cache)
{
    *cache = (struct cache){0};
}

#endif
