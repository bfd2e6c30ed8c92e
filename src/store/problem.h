/* The problem that a run solves, as its file's attributes tell it. */
#ifndef VP_STORE_PROBLEM_H
#define VP_STORE_PROBLEM_H

#include "store/attributes.h"

/* Adds all that decides a simulation's answer, but for its start. */
vp_status vp_problem_define(vp_attributes *list, const vp_simulation *simulation, vp_error *error);

/* Adds that, and what else a file says of it. */
vp_status vp_problem_describe(vp_attributes *list, const vp_simulation *simulation,
                              vp_error *error);

/* Whether the checkpoint of the file with these attributes is laid out as in format 1. */
bool vp_problem_has_old_state(const vp_attributes *file);

typedef enum {
  VP_SAME_PROBLEM, /* the file's run is this simulation's */
  VP_SAME_STATE    /* the file's checkpoint means the same to this simulation */
} vp_likeness;

typedef struct {
  char text[768]; /* "tau is 0.2 in the file, but 0.25 now; ...", or empty */
} vp_differences;

vp_status vp_problem_compare(const vp_attributes *file, const vp_simulation *simulation,
                             vp_likeness wanted, vp_differences *found, vp_error *error);

#endif
