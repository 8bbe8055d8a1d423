/* NumPy's .npz files: .npy files in a zip archive. */
#pragma once

#include "arrays/array_choice.h"

/* Only the chosen array is unpacked. Free its storage either way. */
bool bl_npz_load(bl_array *array, const char *path, bl_array_choice *choice, bl_error *error);
