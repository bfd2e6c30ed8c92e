/* The motions of the whole matrix that strain nothing, and that its edges allow. */
#ifndef VP_SCHEME_MODES_H
#define VP_SCHEME_MODES_H

#include "scheme/system.h"

/* Lists them with their moments, given the load on each component of u. Where nothing holds the
 * matrix, no stress can bear a net load: that is taken out of `load`, and noted as `imbalance`. */
void vp_write_modes(vp_system *system, int load[2]);

#endif
