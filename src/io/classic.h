/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What the NetCDF library does not tell about a file in a classic format. */

#ifndef REFMAP_IO_CLASSIC_H
#define REFMAP_IO_CLASSIC_H

/* Set *BYTES to the least size of the open file ID if it holds all that its header promises,
 * or to zero if its format is not a classic one.  The library reads zeros past the end of a
 * file, so only this shows that one was cut short.  Return a NetCDF status. */
int classic_least_size(int id, double *bytes);

#endif
