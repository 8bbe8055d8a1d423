/* MATLAB's .mat files, by way of the program beamlink-mat. libmatio and HDF5 trust the sizes in a
 * file, and would double the time that every command takes to load, so only that program has them.
 */
#pragma once

#include "arrays/array_choice.h"

#include <jansson.h>

enum { BL_MAT_HEADER = 128 };

/* The variable in which a result's .mat file keeps the text of its JSON file, as bytes. */
#define BL_MAT_RESULT_FILE "result_file"

/* Whether the bytes start as a MATLAB file does. */
bool bl_mat_has_magic(const char *bytes, size_t size);

/* Reads versions 5, 7 and 7.3. Only the chosen array is unpacked. Free its storage either way. */
bool bl_mat_load(bl_array *array, const char *path, const bl_array_choice *choice, bl_error *error);

/* Writes a curve set as a MATLAB file. */
bool bl_mat_save(json_t *set, const char *path, bl_error *error);

/* What the program writes first. The array's values, or the file's bytes, follow it. */
typedef struct {
    bool ok;
    bl_error error;
    bl_array header;
} bl_mat_answer;
