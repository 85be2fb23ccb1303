/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "io/digest.h"

#include <string.h>

/* One-to-one in each argument, so a change to a single word always changes the digest. */
static uint64_t mix(uint64_t digest, uint64_t word)
{
    const uint64_t golden_ratio = UINT64_C(0x9e3779b97f4a7c15);
    digest = (digest ^ word) * golden_ratio + 1;
    return digest ^ (digest >> 29);
}

uint64_t digest_doubles(uint64_t digest, const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        uint64_t word;
        memcpy(&word, &values[i], sizeof word);
        digest = mix(digest, word);
    }
    return mix(digest, count);
}

uint64_t digest_bytes(uint64_t digest, const unsigned char *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++)
        digest = mix(digest, bytes[i]);
    return mix(digest, count);
}
