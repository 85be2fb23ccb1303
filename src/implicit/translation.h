/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A solve that stops early leaves a little momentum unbalanced.  Along a periodic axis nothing may
 * take that up, and it would add up as a drift.  So the solve ends with one more step of descent,
 * in the direction of a uniform translation, after which its residual sums to zero. */

#ifndef REFMAP_IMPLICIT_TRANSLATION_H
#define REFMAP_IMPLICIT_TRANSLATION_H

#include "implicit/system.h"

/* Takes that step, in the system's velocity and in flow.next. */
void balance_translation(const struct system *system);

#endif
