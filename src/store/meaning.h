/* Whether two texts are one term. */
#ifndef VP_STORE_MEANING_H
#define VP_STORE_MEANING_H

#include "viscopat.h"

#include <stdbool.h>

/* Finds them the same if sums, products and quotients rearrange one into the other, to within
 * rounding. It knows no identity of any other function, and a text that is no term means only
 * itself. */
vp_status vp_same_meaning(const char *a, const char *b, bool *same, vp_error *error);

#endif
