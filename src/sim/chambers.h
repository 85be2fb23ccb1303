/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The chambers into which obstacles divide the fluid. */

#ifndef REFMAP_SIM_CHAMBERS_H
#define REFMAP_SIM_CHAMBERS_H

#include "sim/sim.h"

/* Stops flow.next_walls where obstacles cover them, and balances them in each chamber.
 */
struct fault chambers_balance(struct sim *sim);

#endif
