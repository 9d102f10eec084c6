// The LAPACK routines that proxes use. Matrices are by columns, and the trailing sizes are the
// lengths of the character arguments.
#ifndef UESA_PROX_LAPACK_H
#define UESA_PROX_LAPACK_H

#include <stddef.h>

// LAPACK counts with an int, and its workspace is several times the matrix.
#define MAX_LAPACK_ENTRIES ((size_t)1 << 27)

// The block size to leave room for.
#define LAPACK_BLOCK ((size_t)64)

void dgeqp3_(const int *m, const int *n, double *a, const int *lda, int *pivots, double *tau,
             double *work, const int *lwork, int *info);
void dgesdd_(const char *job, const int *m, const int *n, double *a, const int *lda, double *s,
             double *u, const int *ldu, double *vt, const int *ldvt, double *work, const int *lwork,
             int *iwork, int *info, size_t);
void dsyevd_(const char *job, const char *triangle, const int *n, double *a, const int *lda,
             double *w, double *work, const int *lwork, int *iwork, const int *liwork, int *info,
             size_t, size_t);
void dtrtri_(const char *triangle, const char *diagonal, const int *n, double *a, const int *lda,
             int *info, size_t, size_t);

#endif
