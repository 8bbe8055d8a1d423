#include "mimo/svd.h"

#include <lapacke.h>
#include <string.h>

/* OpenBLAS 0.3.21 reads up to a column past each of these arrays, so all have room to spare. */
enum { ROOM = (BL_SVD_MAX_SIDE + 1) * BL_SVD_MAX_SIDE, WORK = 4 * BL_SVD_MAX_SIDE };

bool bl_svd(const double complex *a, int rows, int columns, double *values, double complex *u,
            double complex *v_adjoint)
{
    const int k = rows < columns ? rows : columns;
    const char job = u ? 'S' : 'N';
    double complex copy[ROOM], left[ROOM], right[ROOM], work[WORK + BL_SVD_MAX_SIDE];
    double real_work[5 * BL_SVD_MAX_SIDE];
    memcpy(copy, a, (size_t)(rows * columns) * sizeof *a);
    if (LAPACKE_zgesvd_work(LAPACK_COL_MAJOR, job, job, rows, columns, copy, rows, values, left,
                            rows, right, k, work, WORK, real_work) != 0)
        return false;
    if (u) {
        memcpy(u, left, (size_t)(rows * k) * sizeof *u);
        memcpy(v_adjoint, right, (size_t)(k * columns) * sizeof *u);
    }
    return true;
}
