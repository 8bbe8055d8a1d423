#include "input/channel_file.h"

#include "base/text.h"
#include "options/values.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const double LARGEST_ENTRY = 1e9, LEAST_GAIN = 1e-30; /* samples are single precision */

enum { LEFT_OUT = -1 };

/* The values on their way from the array to the matrices. */
typedef struct {
    int places[BL_MAX_SUBCARRIERS]; /* of each of the array's subcarriers, or LEFT_OUT */
    size_t count;
    double complex *values;
} sorted_values;

static bool keep_range(char *range, size_t available, int *places, size_t *kept, bl_error *error)
{
    const char *from = bl_text_trim(strsep(&range, ":")), *to = range ? bl_text_trim(range) : from;
    uint64_t first, last;
    if (!bl_parse_count(from, 0, available - 1, &first, error) ||
        !bl_parse_count(to, first, available - 1, &last, error))
        return false;
    for (uint64_t k = first; k <= last; k++) {
        if (places[k] != LEFT_OUT)
            return bl_fail(error, "subcarrier %d comes twice", (int)k);
        places[k] = (int)(*kept)++;
    }
    return true;
}

/* Fills the places, and counts the subcarriers that are kept. With no list, those are all. */
static bool keep_subcarriers(bl_channel_file *file, const char *list, int *places, bl_error *error)
{
    const size_t available = file->axes.sizes[BL_SUBCARRIER_AXIS];
    char copy[BL_MAX_NAME + 1], *ranges[BL_MAX_NAME / 2];
    for (size_t k = 0; k < available; k++)
        places[k] = list ? LEFT_OUT : (int)k;
    file->subcarriers = list ? 0 : available;
    if (!list)
        return true;
    snprintf(copy, sizeof copy, "%s", list);
    const int count = bl_split_list(copy, ranges, BL_COUNT(ranges), error);
    bool ok = count > 0 || bl_fail(error, "expected numbers and ranges, such as 38:63,1:26");
    for (int i = 0; i < count; i++) {
        if (!ok)
            break;
        ok = keep_range(ranges[i], available, places, &file->subcarriers, error);
    }
    return ok || bl_fail_in(error, "--channel-keep-subcarriers, of the file's %zu", available);
}

bool bl_refuse_entry(const bl_array *array, size_t index, const char *fault, bl_error *error)
{
    size_t stride = array->count;
    bl_error_set(error, "entry ");
    for (int axis = 0; axis < array->axes; axis++) {
        stride /= array->shape[axis];
        bl_text_append(error->text, sizeof error->text, "%s%zu", axis ? ", " : "[",
                       index / stride % array->shape[axis] + array->is_from_matlab);
    }
    bl_text_append(error->text, sizeof error->text, "] is %s", fault);
    return false;
}

bool bl_check_gain(const bl_array *array, size_t index, bool normalizes, bl_error *error)
{
    const double size = cabs(bl_array_at(array, index));
    if (!isfinite(size))
        return bl_refuse_entry(array, index, "not finite (NaN or infinity)", error);
    return size <= LARGEST_ENTRY || normalizes ||
           bl_refuse_entry(array, index, "above 1e9; --channel-normalize scales the matrices",
                           error);
}

static bool sort_values(sorted_values *sorted, const bl_channel_file *file, const bl_array *array,
                        bool normalizes, bl_error *error)
{
    for (size_t i = 0; i < array->count; i++) {
        size_t at[BL_AXIS_ROLES];
        bl_channel_axes_locate(&file->axes, array, i, at);
        const int subcarrier = sorted->places[at[BL_SUBCARRIER_AXIS]];
        if (subcarrier == LEFT_OUT)
            continue;
        const double complex value = bl_array_at(array, i);
        if (!bl_check_gain(array, i, normalizes, error))
            return false;
        const size_t matrix = at[BL_FRAME_AXIS] * file->subcarriers + (size_t)subcarrier;
        const size_t row = matrix * file->rx_antennas + at[BL_RX_AXIS];
        double *parts = (double *)&sorted->values[row * file->tx_antennas + at[BL_TX_AXIS]];
        parts[at[BL_PARTS_AXIS]] = creal(value);
        if (array->is_complex)
            parts[1] = cimag(value);
    }
    return true;
}

bool bl_choose_gain_scale(const double complex *gains, size_t count, size_t paths, bool normalizes,
                          double *scale, bl_error *error)
{
    double largest = 0, energy = 0;
    for (size_t i = 0; i < count; i++)
        largest = fmax(largest, cabs(gains[i]));
    if (largest < 1e-300)
        return bl_fail(error, "all its matrices are zero, so nothing would be received");
    for (size_t i = 0; i < count; i++)
        energy += pow(cabs(gains[i]) / largest, 2);
    const double amplitude = largest * sqrt(energy * (double)paths / (double)count);
    *scale = normalizes ? 1 / amplitude : 1;
    return normalizes || amplitude >= sqrt(LEAST_GAIN) ||
           bl_fail(error,
                   "its mean gain is %.0f dB, too low for single precision; --channel-normalize "
                   "scales it to 0 dB",
                   20 * log10(amplitude));
}

static void write_note(bl_channel_file *file, const bl_array *array)
{
    const size_t *sizes = file->axes.sizes;
    char *note = file->note;
    bl_text_append(note, sizeof file->note, "read the shape %s as %zu frame%s",
                   bl_array_shape(array).text, file->count, file->count == 1 ? "" : "s");
    if (sizes[BL_SUBCARRIER_AXIS] > 1)
        bl_text_append(note, sizeof file->note, " on %zu subcarriers", sizes[BL_SUBCARRIER_AXIS]);
    bl_text_append(note, sizeof file->note, " of Nr x Nt = %zu x %zu", file->rx_antennas,
                   file->tx_antennas);
    if (sizes[BL_PARTS_AXIS] > 1)
        bl_text_append(note, sizeof file->note,
                       ", with the real and imaginary parts on the last axis");
    else if (!array->is_complex)
        bl_text_append(note, sizeof file->note, ", with no imaginary parts");
    bl_text_append(note, sizeof file->note, "; that is --channel-axes %s",
                   bl_channel_axes_text(&file->axes, array).text);
}

static bool read_matrices(bl_channel_file *file, const bl_array *array, bl_channel_reading reading,
                          bl_error *error)
{
    sorted_values sorted = {0};
    double scale = 1;
    if (!keep_subcarriers(file, reading.kept_subcarriers, sorted.places, error))
        return false;
    sorted.count = file->count * file->subcarriers * file->rx_antennas * file->tx_antennas;
    if (sorted.count > BL_MOST_CHANNEL_VALUES)
        return bl_fail(error, "it has %zu values; the limit is %d", sorted.count,
                       BL_MOST_CHANNEL_VALUES);
    sorted.values = calloc(sorted.count + 1, sizeof *sorted.values);
    file->matrices = calloc(sorted.count + 1, sizeof *file->matrices);
    const bool ok =
        ((sorted.values && file->matrices) || bl_fail(error, "out of memory")) &&
        sort_values(&sorted, file, array, reading.normalizes, error) &&
        bl_choose_gain_scale(sorted.values, sorted.count, 1, reading.normalizes, &scale, error);
    if (ok)
        for (size_t i = 0; i < sorted.count; i++)
            file->matrices[i] = (float complex)(scale * sorted.values[i]);
    free(sorted.values);
    return ok;
}

bool bl_channel_file_read(bl_channel_file *file, const bl_array *array, bl_channel_reading reading,
                          bl_error *error)
{
    *file = (bl_channel_file){0};
    if (reading.axes ? !bl_channel_axes_parse(&file->axes, array, reading.axes, error)
                     : !bl_channel_axes_infer(&file->axes, array, reading.order, error))
        return false;
    if (file->axes.sizes[BL_PATH_AXIS] > 1)
        return bl_fail(error,
                       "a channel file has matrices; give paths, with their delays, as --paths");
    file->count = file->axes.sizes[BL_FRAME_AXIS];
    file->rx_antennas = file->axes.sizes[BL_RX_AXIS];
    file->tx_antennas = file->axes.sizes[BL_TX_AXIS];
    if (!reading.axes)
        write_note(file, array);
    return read_matrices(file, array, reading, error);
}
