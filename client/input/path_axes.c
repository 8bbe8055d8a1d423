#include "input/path_axes.h"

#include <assert.h>

enum { OUR_AXES = 4, TRACER_AXES = BL_SIONNA_AXES - 1 };

/* Sionna's receivers are places that one receiver could be in. Several transmitters are no one
 * link. */
static const char *guess_sionna(const bl_array *gains, bl_error *error)
{
    const bool has_parts = gains->axes == TRACER_AXES && !gains->is_complex && gains->shape[0] == 2;
    const size_t transmitters = gains->shape[gains->axes == TRACER_AXES && !has_parts ? 2 : 3];
    if (transmitters > 1) {
        bl_error_set(error,
                     "the shape of a, %s, has %zu of Sionna's transmitters; save one of them, or "
                     "say with --channel-axes whether they are snapshots or tx antennas",
                     bl_array_shape(gains).text, transmitters);
        return NULL;
    }
    if (has_parts)
        return "parts,snapshots,rx,1,tx,paths";
    return gains->axes == TRACER_AXES ? "snapshots,rx,1,tx,paths,snapshots"
                                      : "snapshots,snapshots,rx,1,tx,paths,snapshots";
}

static const char *guess_axes(const bl_array *gains, bl_error *error)
{
    if (gains->axes == BL_SIONNA_AXES || gains->axes == TRACER_AXES)
        return guess_sionna(gains, error);
    if (gains->axes == 1 || (gains->axes == 2 && gains->shape[0] == 1 && gains->is_from_matlab))
        return gains->axes == 1 ? "paths" : "1,paths";
    if (gains->axes == OUR_AXES || (gains->axes < OUR_AXES && gains->is_from_matlab))
        return "snapshots,rx,tx,paths";
    bl_error_set(
        error,
        "the shape of a is %s, where snapshots x Nr x Nt x paths is expected. --channel-axes says "
        "what each axis is, with the names snapshots, rx, tx and paths",
        bl_array_shape(gains).text);
    return NULL;
}

bool bl_path_axes_choose(bl_channel_axes *axes, const bl_array *gains, const char *stated,
                         bl_error *error)
{
    const char *text = stated ? stated : guess_axes(gains, error);
    if (!text || !bl_channel_axes_parse(axes, gains, text, error))
        return false;
    if (axes->sizes[BL_SUBCARRIER_AXIS] > 1)
        return bl_fail(error,
                       "paths have no subcarriers; give a frequency response as --channel-file");
    return axes->sizes[BL_PATH_AXIS] <= BL_MAX_RECORDED_PATHS ||
           bl_fail(error, "it has %zu paths, and the limit is %d", axes->sizes[BL_PATH_AXIS],
                   BL_MAX_RECORDED_PATHS);
}

/* Sets of the gains' axes, with a bit for each. */
typedef struct {
    unsigned parts, time, antennas, last_antennas, snapshots;
} axis_sets;

/* The time is an axis of snapshots that comes after the paths. */
static axis_sets sort_axes(const bl_channel_axes *axes, int count)
{
    axis_sets sets = {0};
    unsigned last_rx = 0, last_tx = 0;
    bool is_past_paths = false;
    for (int axis = 0; axis < count; axis++) {
        const bl_axis_role role = axes->roles[axis];
        const unsigned bit = 1u << axis;
        is_past_paths |= role == BL_PATH_AXIS;
        last_rx = role == BL_RX_AXIS ? bit : last_rx;
        last_tx = role == BL_TX_AXIS ? bit : last_tx;
        sets.parts |= role == BL_PARTS_AXIS ? bit : 0;
        sets.snapshots |= role == BL_FRAME_AXIS ? bit : 0;
        sets.time |= role == BL_FRAME_AXIS && is_past_paths ? bit : 0;
        sets.antennas |= last_rx | last_tx;
    }
    sets.last_antennas = last_rx | last_tx;
    return sets;
}

/* Whether the delays have the gains' shape without some axes. Axes of length 1 do not count. */
static bool matches_without(unsigned lacking, const bl_array *gains, const bl_array *delays,
                            bl_delay_strides *found)
{
    assert(gains->axes >= 0 && gains->axes <= BL_MOST_AXES);
    int own = delays->axes - 1;
    size_t stride = 1;
    *found = (bl_delay_strides){0};
    for (int axis = gains->axes - 1; axis >= 0; axis--) {
        if (lacking >> axis & 1 || gains->shape[axis] == 1)
            continue;
        while (own >= 0 && delays->shape[own] == 1)
            own--;
        if (own < 0 || delays->shape[own--] != gains->shape[axis])
            return false;
        found->strides[axis] = stride;
        stride *= gains->shape[axis];
    }
    return stride == delays->count;
}

bool bl_path_axes_match(bl_delay_strides *strides, const bl_channel_axes *axes,
                        const bl_array *gains, const bl_array *delays, bl_error *error)
{
    const axis_sets sets = sort_axes(axes, gains->axes);
    const unsigned lacking[] = {
        0,         sets.antennas | sets.time,      sets.antennas,
        sets.time, sets.last_antennas | sets.time, sets.antennas | sets.snapshots};
    for (size_t i = 0; i < BL_COUNT(lacking); i++)
        if (matches_without(lacking[i] | sets.parts, gains, delays, strides))
            return true;
    return bl_fail(error,
                   "the shape of tau is %s, and that of a is %s; tau must be snapshots x paths, or "
                   "shaped like a",
                   bl_array_shape(delays).text, bl_array_shape(gains).text);
}
