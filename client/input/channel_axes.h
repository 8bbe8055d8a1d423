/* Which axis of a user's array counts the frames, which the subcarriers, and which the antennas. */
#pragma once

#include "arrays/array.h"
#include "options/config.h"

enum { BL_SIONNA_AXES = 7 };

typedef enum {
    BL_FRAME_AXIS,
    BL_SUBCARRIER_AXIS,
    BL_RX_AXIS,
    BL_TX_AXIS,
    BL_PARTS_AXIS, /* the real and the imaginary part */
    BL_SPARE_AXIS, /* of length 1 */
    BL_PATH_AXIS,  /* only in a file of paths, whose frames are called snapshots */
    BL_AXIS_ROLES
} bl_axis_role;

typedef struct {
    bl_axis_role roles[BL_MOST_AXES]; /* of each of the array's axes */
    size_t sizes[BL_AXIS_ROLES];      /* axes of the same role multiply */
    bl_channel_order order; /* unstated where the shape or --channel-axes left no choice */
} bl_channel_axes;

/* Reads the value of --channel-axes, such as "frames,rx,tx,subcarriers", for this array. */
bool bl_channel_axes_parse(bl_channel_axes *axes, const bl_array *array, const char *text,
                           bl_error *error);

/* Takes the axes from the array's shape and the order. An unstated order is frames-last for
 * MATLAB's files, and otherwise frames-first. If the shape does not tell, the error names the
 * likeliest
 * --channel-axes. */
bool bl_channel_axes_infer(bl_channel_axes *axes, const bl_array *array, bl_channel_order order,
                           bl_error *error);

/* The same axes, but with the subcarriers on the one that looks most like them. */
bl_channel_axes bl_channel_axes_move_subcarriers(const bl_channel_axes *axes,
                                                 const bl_array *array);

/* As --channel-axes takes them. */
typedef struct {
    char text[BL_MOST_AXES * sizeof "subcarriers,"];
} bl_axes_text;

/* Writes the axes as --channel-axes takes them. */
bl_axes_text bl_channel_axes_text(const bl_channel_axes *axes, const bl_array *array);

/* Where a value of the array is along each role. Later axes of one role change faster. */
void bl_channel_axes_locate(const bl_channel_axes *axes, const bl_array *array, size_t index,
                            size_t position[BL_AXIS_ROLES]);
