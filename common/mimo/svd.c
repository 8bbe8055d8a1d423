#include "mimo/svd.h"

#include <lapacke.h>
#include <string.h>

/* OpenBLAS 0.3.21 reads up to a column past each of these arrays, so all have room to spare. */
enum { ROOM = (BL_SVD_MAX_SIDE + 1) * BL_SVD_MAX_SIDE, WORK = 4 * BL_SVD_MAX_SIDE };

/* U = A V / sigma, or V^H = U^H A / sigma. LAPACK would do that by a matrix product, for which
 * OpenBLAS maps 128 MiB, or tries to for ever. */
static void complete_long_side(const double complex *a, int rows, int columns, const double *values,
                               double complex *u, double complex *v_adjoint)
{
    const bool is_tall = rows > columns;
    const int k = is_tall ? columns : rows;
    for (int i = 0; i < k; i++)
        for (int along = 0; along < (is_tall ? rows : columns); along++) {
            double complex sum = 0;
            for (int j = 0; j < k; j++)
                sum += is_tall ? a[j * rows + along] * conj(v_adjoint[j * k + i])
                               : conj(u[i * rows + j]) * a[along * rows + j];
            *(is_tall ? &u[i * rows + along] : &v_adjoint[along * k + i]) =
                values[i] > 0 ? sum / values[i] : 0;
        }
}

bool bl_svd(const double complex *a, int rows, int columns, double *values, double complex *u,
            double complex *v_adjoint)
{
    const int k = rows < columns ? rows : columns;
    const char job_u = u && rows == k ? 'S' : 'N', job_v = u && columns == k ? 'S' : 'N';
    double complex copy[ROOM], left[ROOM], right[ROOM], work[WORK + BL_SVD_MAX_SIDE];
    double real_work[5 * BL_SVD_MAX_SIDE];
    memcpy(copy, a, (size_t)(rows * columns) * sizeof *a);
    if (LAPACKE_zgesvd_work(LAPACK_COL_MAJOR, job_u, job_v, rows, columns, copy, rows, values, left,
                            rows, right, k, work, WORK, real_work) != 0)
        return false;
    if (job_u == 'S')
        memcpy(u, left, (size_t)(k * k) * sizeof *u);
    if (job_v == 'S')
        memcpy(v_adjoint, right, (size_t)(k * k) * sizeof *u);
    if (u && rows != columns)
        complete_long_side(a, rows, columns, values, u, v_adjoint);
    return true;
}
