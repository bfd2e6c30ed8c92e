/* A law as the tree that built it, and the reduction of that tree to one modulus. */
#ifndef VP_LAW_NETWORK_H
#define VP_LAW_NETWORK_H

#include "law/law.h"
#include "law/polynomial.h"
#include "law/spectrum.h"

#include <stdatomic.h>

typedef enum {
  VP_LAW_SPRING,
  VP_LAW_DASHPOT,
  VP_LAW_COEFFICIENTS,
  VP_LAW_SERIES,
  VP_LAW_PARALLEL
} vp_law_kind;

struct vp_law {
  atomic_size_t references;
  vp_law_kind kind;
  size_t elements, depth;
  bool mechanical;        /* springs and dashpots only */
  double modulus;         /* an element's E or eta */
  bool varies;            /* whether it, or an element under it, has a term */
  char *term;             /* in place of `modulus`, or NULL */
  int slot;               /* where a tissue keeps that term */
  bool has_own;           /* whether it has its own nu or mu, */
  double own;             /* and that value */
  vp_coefficients *given; /* for VP_LAW_COEFFICIENTS */
  size_t count;
  vp_law *parts[];
};

/* The scalar problems that a law poses: the one of 1D, where b + c acts, and in 2D those of the
 * traceless part of the strain (b) and of its trace (b + 2c). In 3D the trace has b + 3c. */
typedef enum { VP_AXIAL, VP_DEVIATORIC, VP_AREAL, VP_VOLUMETRIC } vp_strain;

/* Q(s) = σ/ε, in lowest terms. */
typedef struct {
  vp_poly numerator, denominator;
} vp_ratio;

/* Q/s of a mechanical law. */
vp_status vp_network_spectrum(const vp_law *law, vp_strain strain, double nu, vp_spectrum *spectrum,
                              vp_error *error);

/* Its deviatoric and its areal Q/s, over one set of rates. */
vp_status vp_network_plane(const vp_law *law, double nu, vp_spectrum *shape, vp_spectrum *area,
                           vp_error *error);

/* As vp_network_plane, where `trace` is VP_AREAL or VP_VOLUMETRIC. */
vp_status vp_network_split(const vp_law *law, vp_strain trace, double nu, vp_spectrum *shape,
                           vp_spectrum *size, vp_error *error);

/* Q of any law. */
vp_status vp_network_ratio(const vp_law *law, vp_strain strain, double nu, vp_ratio *ratio,
                           vp_error *error);

/* Q from Q/s, over the denominator Π(1 + s/rate). */
vp_ratio vp_network_expand(const vp_spectrum *spectrum);

/* The failure of a law whose order is above VP_MAX_ORDER. */
vp_status vp_network_too_high(vp_error *error);

#endif
