#include "input/channel_axes.h"

#include "base/text.h"
#include "options/table.h"
#include "options/values.h"

#include <stdio.h>

static const char *const ROLE_NAMES[] = {"frames", "subcarriers", "rx",        "tx", "parts",
                                         "1",      "paths",       "snapshots", NULL};

enum {
    WIDEBAND_AXES = 4,
    INTEL_SUBCARRIERS = 30, /* in each packet of the Intel 5300's CSI tool */
    RESOURCE_BLOCK = 12     /* the fewest subcarriers that a long axis is taken for */
};

static void count_sizes(bl_channel_axes *axes, const bl_array *array)
{
    for (int role = 0; role < BL_AXIS_ROLES; role++)
        axes->sizes[role] = 1;
    for (int axis = 0; axis < array->axes; axis++)
        axes->sizes[axes->roles[axis]] *= array->shape[axis];
}

static bool fits(const bl_channel_axes *axes)
{
    const size_t *sizes = axes->sizes;
    return BL_MAX(sizes[BL_RX_AXIS], sizes[BL_TX_AXIS]) <= BL_MAX_ANTENNAS &&
           sizes[BL_SUBCARRIER_AXIS] <= BL_MAX_SUBCARRIERS;
}

static bool ends_in_parts(const bl_array *array)
{
    return !array->is_complex && array->axes > 0 && array->shape[array->axes - 1] == 2;
}

bl_axes_text bl_channel_axes_text(const bl_channel_axes *axes, const bl_array *array)
{
    bl_axes_text list = {.text = ""};
    bool has_paths = false;
    for (int axis = 0; axis < array->axes; axis++)
        has_paths |= axes->roles[axis] == BL_PATH_AXIS;
    for (int axis = 0; axis < array->axes; axis++)
        bl_text_append(list.text, sizeof list.text, "%s%s", axis ? "," : "",
                       axes->roles[axis] == BL_FRAME_AXIS && has_paths
                           ? "snapshots"
                           : ROLE_NAMES[axes->roles[axis]]);
    return list;
}

/* Gives the roles to the first `count` axes in turn. If those are too many, the ones of length 1
 * are spare. Any axis after them holds the parts. False if the roles do not go round. */
static bool assign(bl_channel_axes *axes, const bl_array *array, int count,
                   const bl_axis_role *roles, int role_count)
{
    int used = 0;
    for (int axis = 0; axis < array->axes; axis++) {
        if (axis >= count)
            axes->roles[axis] = BL_PARTS_AXIS;
        else if (count > role_count && array->shape[axis] == 1)
            axes->roles[axis] = BL_SPARE_AXIS;
        else if (used < role_count)
            axes->roles[axis] = roles[used++];
        else
            return false;
    }
    count_sizes(axes, array);
    return used == role_count;
}

/* Returns how many there are, or -1. */
static int parse_roles(const char *text, bl_axis_role roles[BL_MOST_AXES], bl_error *error)
{
    char copy[BL_MAX_NAME + 1], *names[BL_MOST_AXES];
    snprintf(copy, sizeof copy, "%s", text);
    bl_text_to_ascii(copy);
    const int count = bl_split_list(copy, names, BL_MOST_AXES, error);
    for (int i = 0; i < count; i++) {
        int role;
        if (!bl_parse_choice(names[i], ROLE_NAMES, &role, error)) {
            bl_error_prefix(error, "'%.30s' is no axis", names[i]);
            return -1;
        }
        roles[i] = role == BL_AXIS_ROLES ? BL_FRAME_AXIS : (bl_axis_role)role;
    }
    return count;
}

static bool check_stated(const bl_channel_axes *axes, const bl_array *array, bl_error *error)
{
    const size_t *sizes = axes->sizes;
    if (!array->count)
        return bl_fail(error, "the array is empty");
    if (sizes[BL_SPARE_AXIS] != 1)
        return bl_fail(error, "an axis that is marked 1 is longer; choose one entry of it before "
                              "you save the array, or count it as frames");
    if (sizes[BL_PARTS_AXIS] != 1 && (array->is_complex || sizes[BL_PARTS_AXIS] != 2))
        return bl_fail(error, "parts is an axis of length 2 in a real array");
    return fits(axes) ||
           bl_fail(error,
                   "that makes Nr x Nt = %zu x %zu on %zu subcarriers, and the limits are %d "
                   "antennas a side and %d subcarriers",
                   sizes[BL_RX_AXIS], sizes[BL_TX_AXIS], sizes[BL_SUBCARRIER_AXIS], BL_MAX_ANTENNAS,
                   BL_MAX_SUBCARRIERS);
}

bool bl_channel_axes_parse(bl_channel_axes *axes, const bl_array *array, const char *text,
                           bl_error *error)
{
    bl_axis_role roles[BL_MOST_AXES];
    int count = parse_roles(text, roles, error);
    *axes = (bl_channel_axes){0};
    if (count < 0)
        return bl_fail_in(error, "--channel-axes");
    if (array->is_from_matlab) /* MATLAB leaves out the last axes if they have length 1 */
        count = BL_MIN(count, array->axes);
    const bool is_assigned =
        assign(axes, array, array->axes, roles, count) ||
        (ends_in_parts(array) && assign(axes, array, array->axes - 1, roles, count));
    if (!is_assigned)
        return bl_fail(error, "its shape %s has %d axes, and --channel-axes names %d",
                       bl_array_shape(array).text, array->axes, count);
    return check_stated(axes, array, error) ||
           bl_fail_in(error, "its shape %s with --channel-axes %s", bl_array_shape(array).text,
                      text);
}

/* Two long axes are a row of subcarriers for each packet, and packets are the more numerous. */
static void choose_frames_and_subcarriers(bl_channel_axes *axes, const bl_array *array)
{
    const bool has_frames_first = array->shape[0] > array->shape[1] || array->shape[0] % 2 ||
                                  array->shape[0] <= BL_MAX_ANTENNAS / 2;
    axes->roles[0] = has_frames_first ? BL_FRAME_AXIS : BL_SUBCARRIER_AXIS;
    axes->roles[1] = has_frames_first ? BL_SUBCARRIER_AXIS : BL_FRAME_AXIS;
}

static bool is_within_a_frame(bl_axis_role role)
{
    return role == BL_SUBCARRIER_AXIS || role == BL_RX_AXIS || role == BL_TX_AXIS;
}

bl_channel_axes bl_channel_axes_move_subcarriers(const bl_channel_axes *axes, const bl_array *array)
{
    bl_channel_axes moved = *axes;
    int longest = -1, last = -1;
    for (int axis = 0; axis < array->axes; axis++)
        if (is_within_a_frame(axes->roles[axis])) {
            last = axis;
            if (longest < 0 || array->shape[axis] >= array->shape[longest])
                longest = axis;
        }
    const int chosen = longest >= 0 && array->shape[longest] >= RESOURCE_BLOCK ? longest : last;
    bl_axis_role antennas = BL_RX_AXIS;
    for (int axis = 0; axis < array->axes; axis++)
        if (axis == chosen) {
            moved.roles[axis] = BL_SUBCARRIER_AXIS;
        } else if (is_within_a_frame(axes->roles[axis])) {
            moved.roles[axis] = antennas;
            antennas = BL_TX_AXIS;
        }
    if (array->axes == 2)
        choose_frames_and_subcarriers(&moved, array);
    count_sizes(&moved, array);
    return moved;
}

/* Sionna's axes are the batch, the receivers and their antennas, the transmitters and theirs, and
 * two more. Those are symbols and subcarriers in a frequency response, but paths and time in an
 * impulse response, and the file does not say which. */
static bool infer_sionna(bl_channel_axes *axes, const bl_array *array, bl_error *error)
{
    static const bl_axis_role roles[] = {BL_FRAME_AXIS,     BL_RX_AXIS, BL_RX_AXIS,
                                         BL_TX_AXIS,        BL_TX_AXIS, BL_FRAME_AXIS,
                                         BL_SUBCARRIER_AXIS};
    const size_t sixth = array->shape[BL_SIONNA_AXES - 2],
                 seventh = array->shape[BL_SIONNA_AXES - 1];
    assign(axes, array, BL_SIONNA_AXES, roles, BL_SIONNA_AXES);
    if (sixth == 1 && seventh == 1)
        return check_stated(axes, array, error);
    if (seventh == 1)
        return bl_fail(error,
                       "its shape %s looks like Sionna's impulse response, with %zu paths; save "
                       "them with their delays, and give that file as --paths",
                       bl_array_shape(array).text, sixth);
    return bl_fail(
        error,
        "its shape %s does not say what the last two axes are. If they are Sionna's paths "
        "and time steps, save them with their delays, and give that file as --paths. If they are "
        "OFDM "
        "symbols and subcarriers, give --channel-axes %s",
        bl_array_shape(array).text, bl_channel_axes_text(axes, array).text);
}

/* For the first `count` axes. False if there are too few or too many of them. */
static bool assign_in_order(bl_channel_axes *axes, const bl_array *array, int count,
                            bl_channel_order order)
{
    static const bl_axis_role matrix[] = {BL_RX_AXIS, BL_TX_AXIS};
    static const bl_axis_role flat[2][3] = {{BL_FRAME_AXIS, BL_RX_AXIS, BL_TX_AXIS},
                                            {BL_RX_AXIS, BL_TX_AXIS, BL_FRAME_AXIS}};
    static const bl_axis_role wideband[2][WIDEBAND_AXES] = {
        {BL_FRAME_AXIS, BL_SUBCARRIER_AXIS, BL_RX_AXIS, BL_TX_AXIS},
        {BL_RX_AXIS, BL_TX_AXIS, BL_SUBCARRIER_AXIS, BL_FRAME_AXIS}};
    const bool last = order == BL_FRAMES_LAST;
    axes->order = count == 2 ? BL_UNSTATED_ORDER : order;
    if (count == 2)
        return assign(axes, array, count, matrix, 2);
    return assign(axes, array, count, wideband[last], WIDEBAND_AXES) ||
           assign(axes, array, count, flat[last], 3);
}

static bool refuse_shape(const bl_channel_axes *axes, const bl_array *array, int count,
                         bl_error *error)
{
    const bool last = axes->order == BL_FRAMES_LAST, is_wideband = count >= WIDEBAND_AXES;
    const bl_channel_order other_order = last ? BL_FRAMES_FIRST : BL_FRAMES_LAST;
    const bl_channel_axes moved = bl_channel_axes_move_subcarriers(axes, array);
    bl_channel_axes reordered;
    bl_error_set(error, "its shape is %s; expected %s, not empty, with up to %d antennas a side",
                 bl_array_shape(array).text, bl_channel_order_text(last, is_wideband),
                 BL_MAX_ANTENNAS);
    if (is_wideband)
        bl_text_append(error->text, sizeof error->text, " and %d subcarriers", BL_MAX_SUBCARRIERS);
    if (array->count && assign_in_order(&reordered, array, count, other_order) && fits(&reordered))
        bl_text_append(error->text, sizeof error->text, ". For %s, give --channel-order %s",
                       bl_channel_order_text(!last, is_wideband),
                       bl_channel_order_names[other_order]);
    if (array->count && fits(&moved))
        bl_text_append(error->text, sizeof error->text,
                       ". For subcarriers on the axis of length %zu, give --channel-axes %s",
                       moved.sizes[BL_SUBCARRIER_AXIS], bl_channel_axes_text(&moved, array).text);
    return false;
}

/* The tools that write a cell for each packet do not agree on the order of the antennas. */
static bool refuse_cells(const bl_array *array, bl_error *error)
{
    const bool is_intel = array->shape[2] == INTEL_SUBCARRIERS;
    return bl_fail(error,
                   "its %zu cells are stacked to the shape %s, which does not say what each axis "
                   "is. If a cell is %s, give --channel-axes %s,subcarriers,frames",
                   array->shape[array->axes - 1], bl_array_shape(array).text,
                   is_intel ? "Nt x Nr x subcarriers, as from an Intel 5300"
                            : "Nr x Nt x subcarriers",
                   is_intel ? "tx,rx" : "rx,tx");
}

bool bl_channel_axes_infer(bl_channel_axes *axes, const bl_array *array, bl_channel_order order,
                           bl_error *error)
{
    /* A last axis of 2 holds the parts only if that leaves enough axes. */
    const int count = array->axes - (ends_in_parts(array) && array->axes >= WIDEBAND_AXES);
    *axes = (bl_channel_axes){0};
    if (count == BL_SIONNA_AXES && order != BL_FRAMES_LAST)
        return infer_sionna(axes, array, error);
    if (array->is_stacked && count == WIDEBAND_AXES && !order)
        return refuse_cells(array, error);
    if (!order)
        order = array->is_from_matlab ? BL_FRAMES_LAST : BL_FRAMES_FIRST;
    if (!assign_in_order(axes, array, count, order))
        return bl_fail(error,
                       "its shape is %s, where %s is expected. --channel-axes says what each axis "
                       "is, with the names frames, subcarriers, rx and tx",
                       bl_array_shape(array).text,
                       bl_channel_order_text(order == BL_FRAMES_LAST, count > WIDEBAND_AXES));
    return (array->count && fits(axes)) || refuse_shape(axes, array, count, error);
}

void bl_channel_axes_locate(const bl_channel_axes *axes, const bl_array *array, size_t index,
                            size_t position[BL_AXIS_ROLES])
{
    size_t strides[BL_AXIS_ROLES];
    for (int role = 0; role < BL_AXIS_ROLES; role++) {
        position[role] = 0;
        strides[role] = 1;
    }
    for (int axis = array->axes - 1; axis >= 0; axis--) {
        const bl_axis_role role = axes->roles[axis];
        position[role] += index % array->shape[axis] * strides[role];
        strides[role] *= array->shape[axis];
        index /= array->shape[axis];
    }
}
