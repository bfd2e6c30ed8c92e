#include "base/words.h"

#include <stddef.h>

const char *const vp_boundary_words[] = {"periodic", "wall", NULL};
const char *const vp_scheme_words[] = {"fitted", "upwind", NULL};
const char *const vp_linear_words[] = {"auto", "klu", "krylov", NULL};
const char *const vp_geometry_words[] = {"flat", "disc", "sphere", NULL};
const char *const vp_side_words[] = {"left", "right", "bottom", "top", NULL};
const char *const vp_hold_words[] = {"none", "wall", "fixed", "free", NULL};
