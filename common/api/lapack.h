/* The installed library loads LAPACKE only for a run that needs it. Linking to it would start
 * OpenBLAS's threads in every host, which hangs one that has little address space. */
#pragma once

#include "base/error.h"

/* Call it before bl_svd. */
bool bl_load_lapack(bl_error *error);
