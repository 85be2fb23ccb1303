/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A 64-bit digest that tells damaged or different data apart.  It is not cryptographic. */

#ifndef REFMAP_IO_DIGEST_H
#define REFMAP_IO_DIGEST_H

#include <stddef.h>
#include <stdint.h>

/* Return DIGEST extended by COUNT doubles, or by COUNT bytes.  Checkpoints store the result,
 * so it must never change; it does not depend on the machine's byte order. */
uint64_t digest_doubles(uint64_t digest, const double *values, size_t count);
uint64_t digest_bytes(uint64_t digest, const unsigned char *bytes, size_t count);

#endif
