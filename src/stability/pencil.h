/* The roots of any linearised tissue, as the eigenvalues of a pencil: (K + ψB) x = 0. */
#ifndef VP_STABILITY_PENCIL_H
#define VP_STABILITY_PENCIL_H

#include "stability/linearised.h"

#include <complex.h>

/* The unknowns x are δc, θ, and the law's inner variables. */
enum { VP_PENCIL_SIZE = VP_MAX_FIELDS + VP_MAX_ORDER + 2 };

/* In place of a count of roots. */
enum { VP_NOT_FOUND = -1, VP_NO_ROOM = -2 };

/* The finite roots of compression at one q, but for `neutral` of those that are zero. Returns how
 * many there are. */
int vp_pencil_roots(const vp_linearised *l, double q, int neutral, double complex *roots);

/* The roots of a disturbance that is the same everywhere, but for those that are zero. */
int vp_uniform_roots(const vp_linearised *l, double complex *roots);

#endif
