/* Writing a run's file, beyond the public interface. doc/file-format.md gives the layout.
 *
 * Nothing reaches the file before a commit. Every commit should follow a checkpoint, so that the
 * file never holds a frame later than its checkpoint. After a failure, nothing more is written. */
#ifndef VP_STORE_OUTPUT_H
#define VP_STORE_OUTPUT_H

#include "store/attributes.h"

/* As vp_output_create_with, without the first checkpoint and commit. */
vp_status vp_output_begin(const char *path, const vp_simulation *simulation,
                          const char *const *derived, vp_output **output, vp_error *error);

/* Opens a run's file to add to it. Checks only that the sizes suit the simulation. */
vp_status vp_output_reopen(const char *path, const vp_simulation *simulation, vp_output **output,
                           vp_error *error);

/* Adds the fields shown as a frame. */
vp_status vp_output_append(vp_output *output, const vp_simulation *simulation, vp_error *error);

/* Replaces the checkpoint by the state shown. */
vp_status vp_output_checkpoint(vp_output *output, const vp_simulation *simulation, vp_error *error);

/* Sets attributes of the root. */
vp_status vp_output_annotate(vp_output *output, const vp_attributes *attributes, vp_error *error);

/* Records that a run ended early at time t: as steady to this tolerance, or by its callback if the
 * tolerance is 0. */
vp_status vp_output_add_stop(vp_output *output, double t, double tolerance, vp_error *error);

/* See vp_file_commit. */
vp_status vp_output_commit(vp_output *output, bool more, vp_error *error);

/* Where the first commit moved an earlier output, or NULL. */
const char *vp_output_previous(const vp_output *output);

/* Closes the file as its last commit left it. Accepts NULL. */
void vp_output_free(vp_output *output);

#endif
