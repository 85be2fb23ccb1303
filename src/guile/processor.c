/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Which builds of the engine this processor can run. */

#include <libguile.h>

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
