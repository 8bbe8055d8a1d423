/* Chooses one of the named arrays in a .npz or a .mat file. */
#pragma once

#include "arrays/array.h"

/* Starts with only the first two set. */
typedef struct {
    const char *wanted; /* NULL for the only candidate: an array that is no scalar or vector */
    size_t most_values;

    int matches;
    char name[256]; /* of the latest match */
    bl_array header;
    char candidates[256], others[256];
} bl_array_choice;

/* Whether the array is more than a scalar or a vector. */
bool bl_array_holds_matrices(const bl_array *header);

/* Offers one of a file's arrays to the choice, and returns whether it matches. The header is NULL
 * for what is no array of numbers. */
bool bl_array_choice_offer(bl_array_choice *choice, const char *name, const bl_array *header);

/* Ends the choice. Returns true if exactly one array matched, and it is not too large to unpack. */
bool bl_array_choice_settle(const bl_array_choice *choice, bl_error *error);
