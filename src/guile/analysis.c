/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Primitives behind (refmap analysis signals), which has checked that the samples make a Series. */

#include "analysis/envelope.h"
#include "analysis/pencil.h"
#include "analysis/regime.h"
#include "analysis/spectrum.h"

#include <gsl/gsl_errno.h>
#include <libguile.h>

void refmap_init_analysis(void);

static Series to_series(SCM times, SCM values)
{
    SCM_ASSERT(scm_is_true(scm_f64vector_p(times)), times, SCM_ARG1, NULL);
    SCM_ASSERT(scm_is_true(scm_f64vector_p(values)), values, SCM_ARG2, NULL);
    const size_t size = SCM_BYTEVECTOR_LENGTH(times), n = size / sizeof(double);
    SCM_ASSERT(n >= SERIES_MIN_SAMPLES && size == SCM_BYTEVECTOR_LENGTH(values), values, SCM_ARG2,
               NULL);
    return (Series){(const double *)SCM_BYTEVECTOR_CONTENTS(times),
                    (const double *)SCM_BYTEVECTOR_CONTENTS(values), n};
}

static bool succeeded(AnalysisStatus status)
{
    if (status == ANALYSIS_NO_MEMORY)
        scm_report_out_of_memory();
    return status == ANALYSIS_OK;
}

static SCM two_numbers(double a, double b)
{
    return scm_list_2(scm_from_double(a), scm_from_double(b));
}

/* (spacing amplitudes) */
static SCM spectrum_primitive(SCM times, SCM values)
{
    Spectrum spectrum;
    const AnalysisStatus status = spectrum_compute(to_series(times, values), &spectrum);
    scm_remember_upto_here_2(times, values);
    if (!succeeded(status))
        return SCM_BOOL_F;
    return scm_list_2(scm_from_double(spectrum.spacing),
                      scm_take_f64vector(spectrum.amplitude, spectrum.n));
}

/* (amplitude frequency) */
static SCM mode_primitive(SCM times, SCM values)
{
    Wave mode;
    const AnalysisStatus status = dominant_mode(to_series(times, values), &mode);
    scm_remember_upto_here_2(times, values);
    return succeeded(status) ? two_numbers(wave_amplitude(mode), mode.frequency) : SCM_BOOL_F;
}

/* (growth error), or #f if there are too few periods */
static SCM growth_primitive(SCM times, SCM values)
{
    const Series s = to_series(times, values);
    Wave mode;
    Envelope envelope;
    const bool found =
        succeeded(dominant_mode(s, &mode)) && succeeded(envelope_fit(s, mode, &envelope));
    scm_remember_upto_here_2(times, values);
    return found ? two_numbers(envelope.growth, envelope.error) : SCM_BOOL_F;
}

/* ((size amplitude frequency growth error) ...) */
static SCM pencil_primitive(SCM times, SCM values)
{
    Modes modes;
    const AnalysisStatus status = pencil_modes(to_series(times, values), &modes);
    scm_remember_upto_here_2(times, values);
    SCM list = SCM_EOL;
    for (size_t k = 0; succeeded(status) && k < modes.n; k++) {
        const Mode m = modes.mode[k];
        list = scm_cons(scm_list_5(scm_from_double(m.size), scm_from_double(m.amplitude),
                                   scm_from_double(m.frequency), scm_from_double(m.growth),
                                   scm_from_double(m.error)),
                        list);
    }
    return list;
}

/* (regime swings) */
static SCM regime_primitive(SCM times, SCM values, SCM threshold)
{
    static const char *const names[] = {[REGIME_STABLE] = "stable",
                                        [REGIME_PERIODIC] = "periodic",
                                        [REGIME_QUASIPERIODIC] = "quasiperiodic",
                                        [REGIME_CHAOTIC] = "chaotic",
                                        [REGIME_TOO_SHORT] = "too-short",
                                        [REGIME_UNSETTLED] = "unsettled"};
    Motion motion;
    const AnalysisStatus status =
        regime_classify(to_series(times, values), scm_to_double(threshold), &motion);
    scm_remember_upto_here_2(times, values);
    if (!succeeded(status))
        return SCM_BOOL_F;
    return scm_list_2(scm_from_utf8_symbol(names[motion.regime]), scm_from_int(motion.swings));
}

void refmap_init_analysis(void)
{
    gsl_set_error_handler_off(); /* GSL's own handler aborts */
    scm_c_define("%least-samples", scm_from_int(SERIES_MIN_SAMPLES));
    scm_c_define_gsubr("%spectrum", 2, 0, 0, (scm_t_subr)spectrum_primitive);
    scm_c_define_gsubr("%dominant-mode", 2, 0, 0, (scm_t_subr)mode_primitive);
    scm_c_define_gsubr("%growth", 2, 0, 0, (scm_t_subr)growth_primitive);
    scm_c_define_gsubr("%pencil", 2, 0, 0, (scm_t_subr)pencil_primitive);
    scm_c_define_gsubr("%regime", 3, 0, 0, (scm_t_subr)regime_primitive);
}
