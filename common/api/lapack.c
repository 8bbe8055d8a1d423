#include "api/lapack.h"

#include "base/memory.h"
#include "run/blas_threads.h"

#include <complex.h>
#include <dlfcn.h>
#include <uv.h>

typedef int svd_function(int layout, char job_u, char job_v, int rows, int columns,
                         double complex *a, int a_stride, double *values, double complex *u,
                         int u_stride, double complex *v, int v_stride, double complex *work,
                         int work_size, double *real_work);

static svd_function *loaded_svd;

/* With no limit the threads are harmless, and the host may want them later. */
static void load(void)
{
    if (bl_addresses_are_limited())
        bl_hide_cores();
    void *library = dlopen("liblapacke.so.3", RTLD_NOW | RTLD_LOCAL);
    bl_show_cores();
    if (library)
        loaded_svd = (svd_function *)dlsym(library, "LAPACKE_zgesvd_work");
}

bool bl_load_lapack(bl_error *error)
{
    static uv_once_t once = UV_ONCE_INIT;
    uv_once(&once, load);
    return loaded_svd || bl_fail(error, "cannot load liblapacke.so.3");
}

svd_function LAPACKE_zgesvd_work;

int LAPACKE_zgesvd_work(int layout, char job_u, char job_v, int rows, int columns,
                        double complex *a, int a_stride, double *values, double complex *u,
                        int u_stride, double complex *v, int v_stride, double complex *work,
                        int work_size, double *real_work)
{
    return loaded_svd ? loaded_svd(layout, job_u, job_v, rows, columns, a, a_stride, values, u,
                                   u_stride, v, v_stride, work, work_size, real_work)
                      : -1;
}
