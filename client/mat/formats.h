/* The inside of beamlink-mat. Each function fills an array, whose storage the caller frees. */
#pragma once

#include "arrays/mat_file.h"

/* Reads the chosen array of a MATLAB file of any version. */
bool bl_mat_read(bl_array *array, const char *path, bl_array_choice *choice, bl_error *error);

/* Reads the chosen array of a MATLAB file of version 7.3, which is HDF5. */
bool bl_mat_read_hdf5(bl_array *array, const char *path, bl_array_choice *choice, bl_error *error);

/* Turns a curve set into the bytes of a MATLAB file of version 5, which the array then holds. */
bool bl_mat_write(bl_array *file, const json_t *set, bl_error *error);
