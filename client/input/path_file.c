#include "input/path_file.h"

#include "arrays/array_file.h"
#include "base/text.h"
#include "channel/recording.h"
#include "input/path_axes.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* The two arrays, sorted as [snapshot][path][entry]. Padding has no gain. */
typedef struct {
    size_t count, entries;
    double complex *gains;
    double *delays;
} sorted_paths;

static bool load(bl_array *array, const char *path, const char *name, bl_error *error)
{
    char address[PATH_MAX + 8];
    snprintf(address, sizeof address, "%s:%s", path, name);
    return bl_array_load(array, address, BL_MOST_CHANNEL_VALUES, error);
}

static bool load_both(bl_array *gains, bl_array *delays, const char *path, bl_error *error)
{
    const bl_array_format format = bl_array_format_of(path);
    if (format == BL_NPZ_FILE || format == BL_MAT_FILE)
        return load(gains, path, "a", error) && load(delays, path, "tau", error) &&
               (!delays->is_complex ||
                bl_fail(error, "tau is complex; it must hold delays in seconds"));
    return bl_array_load(gains, path, BL_MOST_CHANNEL_VALUES, error) && /* which names any fault */
           bl_fail(error, "it holds one array, and paths need two; save them with "
                          "numpy.savez(file, a=a, tau=tau)");
}

static size_t delay_index(const bl_array *gains, const bl_delay_strides *strides, size_t index)
{
    size_t found = 0;
    for (int axis = gains->axes - 1; axis >= 0; axis--) {
        found += index % gains->shape[axis] * strides->strides[axis];
        index /= gains->shape[axis];
    }
    return found;
}

static bool sort_paths(sorted_paths *sorted, const bl_channel_axes *axes, const bl_array *gains,
                       const bl_array *delays, bool normalizes, bl_error *error)
{
    bl_delay_strides strides;
    if (!bl_path_axes_match(&strides, axes, gains, delays, error))
        return false;
    for (size_t i = 0; i < gains->count; i++) {
        const size_t own_delay = delay_index(gains, &strides, i);
        const double complex gain = bl_array_at(gains, i);
        const double delay = creal(bl_array_at(delays, own_delay));
        if (delay < 0 || gain == 0)
            continue;
        if (!isfinite(delay))
            return bl_refuse_entry(delays, own_delay,
                                   "not finite; mark padding with a negative delay", error) ||
                   bl_fail_in(error, "tau");
        if (!bl_check_gain(gains, i, normalizes, error))
            return bl_fail_in(error, "a");
        size_t at[BL_AXIS_ROLES];
        bl_channel_axes_locate(axes, gains, i, at);
        const size_t path = at[BL_FRAME_AXIS] * axes->sizes[BL_PATH_AXIS] + at[BL_PATH_AXIS];
        const size_t place =
            path * sorted->entries + at[BL_RX_AXIS] * axes->sizes[BL_TX_AXIS] + at[BL_TX_AXIS];
        sorted->gains[place] += at[BL_PARTS_AXIS] ? gain * I : gain;
        sorted->delays[place] = delay;
    }
    return true;
}

static double first_delay(const sorted_paths *sorted)
{
    double first = INFINITY;
    for (size_t i = 0; i < sorted->count; i++)
        if (sorted->gains[i] != 0)
            first = fmin(first, sorted->delays[i]);
    return first;
}

/* Whether some path has different delays at different antennas. */
static bool delays_differ(const sorted_paths *sorted)
{
    double delay = NAN; /* of the path in hand, at an earlier pair of antennas */
    for (size_t i = 0; i < sorted->count; i++) {
        delay = i % sorted->entries == 0 ? NAN : delay;
        if (sorted->gains[i] == 0)
            continue;
        if (!isnan(delay) && delay != sorted->delays[i])
            return true;
        delay = sorted->delays[i];
    }
    return false;
}

static bool write_snapshots(bl_path_file *file, const sorted_paths *sorted, double scale,
                            bl_error *error)
{
    const double longest_seconds = 1, first = first_delay(sorted);
    const size_t entries = sorted->entries, delays = delays_differ(sorted) ? entries : 1;
    file->model.recorded_delays = (int)delays;
    const size_t values = file->model.recorded_count * bl_recorded_entries(&file->model);
    if (values > BL_MOST_CHANNEL_VALUES)
        return bl_fail(error, "its gains and delays are %zu values; the limit is %d", values,
                       BL_MOST_CHANNEL_VALUES);
    if (!(file->snapshots = calloc(values, sizeof *file->snapshots)))
        return bl_fail(error, "out of memory");
    for (size_t i = 0; i < sorted->count; i++) {
        float complex *path = file->snapshots + i / entries * (entries + delays);
        if (sorted->gains[i] == 0)
            continue;
        if (sorted->delays[i] - first >= longest_seconds)
            return bl_fail(error, "a path comes %.3g s after the first; tau must be in seconds",
                           sorted->delays[i] - first);
        path[i % entries] = (float complex)(scale * sorted->gains[i]);
        path[entries + i % delays] = (float)(sorted->delays[i] - first);
    }
    if (first > 0)
        bl_text_append(file->note, sizeof file->note,
                       "%sthe first delay, %.6g ns, is taken off all paths",
                       *file->note ? ". Also, " : "", 1e9 * first);
    return true;
}

static void write_note(bl_path_file *file, const bl_channel_axes *axes, const bl_array *gains)
{
    const bl_channel_model *m = &file->model;
    snprintf(file->note, sizeof file->note,
             "read the shape %s as %zu snapshot%s of %d path%s, with Nr x Nt = %d x %d; that is "
             "--channel-axes %s",
             bl_array_shape(gains).text, m->recorded_count, m->recorded_count == 1 ? "" : "s",
             m->recorded_paths, m->recorded_paths == 1 ? "" : "s", m->rx_antennas, m->tx_antennas,
             bl_channel_axes_text(axes, gains).text);
}

static bool read_arrays(bl_path_file *file, const bl_array *gains, const bl_array *delays,
                        bl_channel_reading reading, bl_error *error)
{
    bl_channel_axes axes;
    if (!bl_path_axes_choose(&axes, gains, reading.axes, error))
        return false;
    file->model = (bl_channel_model){.tx_antennas = (int)axes.sizes[BL_TX_AXIS],
                                     .rx_antennas = (int)axes.sizes[BL_RX_AXIS],
                                     .fading = BL_RECORDED,
                                     .recorded_count = axes.sizes[BL_FRAME_AXIS],
                                     .recorded_paths = (int)axes.sizes[BL_PATH_AXIS]};
    if (!reading.axes)
        write_note(file, &axes, gains);
    const size_t count = gains->count / axes.sizes[BL_PARTS_AXIS];
    sorted_paths sorted = {.count = count,
                           .entries = bl_channel_entries(&file->model),
                           .gains = calloc(count, sizeof *sorted.gains),
                           .delays = calloc(count, sizeof *sorted.delays)};
    double scale = 1;
    const bool ok = ((sorted.gains && sorted.delays) || bl_fail(error, "out of memory")) &&
                    sort_paths(&sorted, &axes, gains, delays, reading.normalizes, error) &&
                    bl_choose_gain_scale(sorted.gains, count, axes.sizes[BL_PATH_AXIS],
                                         reading.normalizes, &scale, error) &&
                    write_snapshots(file, &sorted, scale, error);
    free(sorted.gains);
    free(sorted.delays);
    if (ok)
        file->model.multipath = bl_recording_mean_profile(&file->model, file->snapshots);
    return ok;
}

bool bl_path_file_read(bl_path_file *file, const char *path, bl_channel_reading reading,
                       bl_error *error)
{
    bl_array gains = {0}, delays = {0};
    *file = (bl_path_file){0};
    const bool ok = load_both(&gains, &delays, path, error) &&
                    read_arrays(file, &gains, &delays, reading, error);
    free(gains.storage);
    free(delays.storage);
    return ok;
}
