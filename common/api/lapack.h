/* The installed library loads LAPACKE only for a run that needs it. Linking to it would start
 * OpenBLAS's threads in every host, which hangs one that has little address space. */
#pragma once

#include "base/error.h"

/* Loads LAPACK, which must happen before the first bl_svd. Returns false if it is not installed. */
bool bl_load_lapack(bl_error *error);
