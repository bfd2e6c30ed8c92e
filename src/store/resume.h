/* A simulation from a file's checkpoint. */
#ifndef VP_STORE_RESUME_H
#define VP_STORE_RESUME_H

#include "store/file.h"
#include "store/problem.h"

/* `file` is from vp_file_open. A run that is not as like the simulation as `wanted` is refused. */
vp_status vp_simulation_load(vp_file *file, const vp_model *model,
                             const vp_simulation_options *options, vp_likeness wanted,
                             vp_simulation **simulation, vp_error *error);

#endif
