/* What is called in LAPACK. The last arguments are the lengths of Fortran's texts. */
#ifndef VP_BASE_LAPACK_H
#define VP_BASE_LAPACK_H

#include <stddef.h>

void dgeev_(const char *left, const char *right, const int *n, double *a, const int *lda,
            double *re, double *im, double *vl, const int *ldvl, double *vr, const int *ldvr,
            double *work, const int *lwork, int *info, size_t left_length, size_t right_length);

#endif
