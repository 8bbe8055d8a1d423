/* NumPy's .npz files: .npy files in a zip archive. */
#pragma once

#include "arrays/array_choice.h"

/* Reads the chosen array of a .npz file, and unpacks no other. Free its storage even if this fails.
 */
bool bl_npz_load(bl_array *array, const char *path, bl_array_choice *choice, bl_error *error);
