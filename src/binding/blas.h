/* viscopat's threads and workers are as many as the user asks for, so a BLAS may add none. */
#ifndef VP_BINDING_BLAS_H
#define VP_BINDING_BLAS_H

/* Holds a threaded BLAS to the calling thread, for the whole process. */
void vpl_limit_blas(void);

/* The same, unless the BLAS belongs to a program that has loaded viscopat. */
void vpl_limit_own_blas(void);

#endif
