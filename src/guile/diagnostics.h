/* Primitives that read a mixed simulation. */

#ifndef REFMAP_GUILE_DIAGNOSTICS_H
#define REFMAP_GUILE_DIAGNOSTICS_H

void define_diagnostic_primitives(void);

#endif
