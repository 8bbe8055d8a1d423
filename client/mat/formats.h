/* The inside of beamlink-mat. Each function fills an array, whose storage the caller frees. */
#pragma once

#include "arrays/mat_file.h"

/* Any version. */
bool bl_mat_read(bl_array *array, const char *path, bl_array_choice *choice, bl_error *error);

/* Version 7.3, which is HDF5. */
bool bl_mat_read_hdf5(bl_array *array, const char *path, bl_array_choice *choice, bl_error *error);

/* The array is the bytes of a file of version 5. */
bool bl_mat_write(bl_array *file, const json_t *set, bl_error *error);
