/* The linearised equations as polynomials, where those are small enough for the exact search. */
#ifndef VP_STABILITY_EXPAND_H
#define VP_STABILITY_EXPAND_H

#include "stability/branch.h"
#include "stability/linearised.h"

/* Both leave out each root that is zero at every wavenumber. With `sparing`, only one is left out,
 * and only if the fields have it whatever the mechanics. Both return false if the branch does not
 * fit: it has too high a degree, or overflows. */
bool vp_expand_compression(const vp_linearised *l, bool sparing, vp_branch *branch);
bool vp_expand_shear(const vp_linearised *l, bool sparing, vp_branch *branch);

#endif
