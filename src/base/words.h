/* The words that files, scripts and messages use for a simulation's options. Each list is in the
 * order of its enumeration, and ends with NULL. */
#ifndef VP_BASE_WORDS_H
#define VP_BASE_WORDS_H

extern const char *const vp_boundary_words[], *const vp_scheme_words[], *const vp_linear_words[];
extern const char *const vp_geometry_words[], *const vp_side_words[], *const vp_hold_words[];

#endif
