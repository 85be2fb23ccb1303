/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What the machine has: the builds of the engine that its processor can run, and its memory. */

#include <libguile.h>
#include <unistd.h>

void refmap_init_memory(void);
void refmap_init_processor(void);

static SCM instruction_sets(void)
{
    SCM sets = scm_list_1(scm_from_utf8_symbol("baseline"));
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        sets = scm_cons(scm_from_utf8_symbol("avx2"), sets);
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw"))
        sets = scm_cons(scm_from_utf8_symbol("avx512"), sets);
#endif
    return sets;
}

void refmap_init_processor(void)
{
    scm_c_define_gsubr("%instruction-sets", 0, 0, 0, (scm_t_subr)instruction_sets);
}

/* In bytes, or infinity if the system does not tell. */
static SCM physical_memory(void)
{
#ifdef _SC_PHYS_PAGES
    const long pages = sysconf(_SC_PHYS_PAGES), page_size = sysconf(_SC_PAGESIZE);
    if (pages > 0 && page_size > 0)
        return scm_from_double((double)pages * (double)page_size);
#endif
    return scm_inf();
}

void refmap_init_memory(void)
{
    scm_c_define_gsubr("%physical-memory", 0, 0, 0, (scm_t_subr)physical_memory);
}
