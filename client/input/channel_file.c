#include "input/channel_file.h"

#include "base/file.h"
#include "base/text.h"
#include "input/npy.h"
#include "net/envelope.h"

#include <math.h>
#include <stdlib.h>

static const double LARGEST_ENTRY = 1e9, LEAST_GAIN = 1e-30; /* samples are single precision */

static bool read_wideband_shape(bl_channel_file *file, const bl_npy *array, bool last,
                                bl_error *error)
{
    const size_t *n = array->shape;
    *file = last ? (bl_channel_file){n[3], n[2], n[0], n[1]}
                 : (bl_channel_file){n[0], n[1], n[2], n[3]};
    return (array->count && BL_MAX(file->rx_antennas, file->tx_antennas) <= BL_MAX_ANTENNAS &&
            file->subcarriers <= BL_MAX_SUBCARRIERS) ||
           bl_fail(error,
                   "its shape is (%zu, %zu, %zu, %zu); expected frames x subcarriers x Nr x Nt, or "
                   "with --channel-order frames-last Nr x Nt x subcarriers x frames, not empty, "
                   "with up to %d antennas a side and %d subcarriers",
                   n[0], n[1], n[2], n[3], BL_MAX_ANTENNAS, BL_MAX_SUBCARRIERS);
}

static bool read_shape(bl_channel_file *file, const bl_npy *array, bl_channel_order order,
                       bl_error *error)
{
    const size_t *n = array->shape + 1;
    const bool last = order == BL_FRAMES_LAST;
    const char *expected = last ? "Nr x Nt x frames" : "frames x Nr x Nt";
    if (!array->is_complex)
        return bl_fail(error, "its dtype is real; expected complex64 or complex128");
    if (array->dimensions == 4)
        return read_wideband_shape(file, array, last, error);
    if (array->dimensions != 3)
        return bl_fail(error, "its shape has %d dimensions; expected %s", array->dimensions,
                       expected);
    *file = last ? (bl_channel_file){n[2], 1, n[0], n[1]} : (bl_channel_file){n[0], 1, n[1], n[2]};
    if (array->count && BL_MAX(file->rx_antennas, file->tx_antennas) <= BL_MAX_ANTENNAS)
        return true;
    bl_error_set(error,
                 "its shape is (%zu, %zu, %zu); expected %s, not empty, with up to %d antennas a "
                 "side",
                 n[0], n[1], n[2], expected, BL_MAX_ANTENNAS);
    if (array->count && !last && BL_MAX(n[0], n[1]) <= BL_MAX_ANTENNAS)
        bl_text_append(error->text, sizeof error->text,
                       ". For Nr x Nt x frames, give --channel-order frames-last");
    return false;
}

static bool fail_at(const bl_npy *array, size_t index, const char *fault, bl_error *error)
{
    size_t stride = array->count;
    bl_error_set(error, "entry ");
    for (int axis = BL_NPY_DIMENSIONS - array->dimensions; axis < BL_NPY_DIMENSIONS; axis++) {
        const char *joint = axis == BL_NPY_DIMENSIONS - array->dimensions ? "[" : ", ";
        stride /= array->shape[axis];
        bl_text_append(error->text, sizeof error->text, "%s%zu", joint,
                       index / stride % array->shape[axis]);
    }
    bl_text_append(error->text, sizeof error->text, "] is %s", fault);
    return false;
}

/* The factor that each entry gets, after checking them all. */
static bool choose_scale(const bl_npy *array, bool normalizes, double *scale, bl_error *error)
{
    double largest = 0, energy = 0;
    for (size_t i = 0; i < array->count; i++) {
        const double size = cabs(bl_npy_at(array, i));
        if (!isfinite(size) || (size > LARGEST_ENTRY && !normalizes))
            return fail_at(array, i,
                           isfinite(size) ? "above 1e9; --channel-normalize scales the matrices"
                                          : "not finite (NaN or infinity)",
                           error);
        largest = fmax(largest, size);
    }
    if (largest < 1e-300)
        return bl_fail(error, "all its matrices are zero, so nothing would be received");
    for (size_t i = 0; i < array->count; i++)
        energy += pow(cabs(bl_npy_at(array, i)) / largest, 2);
    const double amplitude = largest * sqrt(energy / (double)array->count);
    *scale = normalizes ? 1 / amplitude : 1;
    return normalizes || amplitude >= sqrt(LEAST_GAIN) ||
           bl_fail(error,
                   "its mean gain is %.0f dB, too low for single precision; --channel-normalize "
                   "scales it to 0 dB",
                   20 * log10(amplitude));
}

static bool convert(bl_channel_file *file, const bl_npy *array, bl_channel_reading reading,
                    bl_error *error)
{
    const size_t most = BL_MAX_RECORDING_BYTES / sizeof *file->matrices;
    double scale = 1;
    if (!read_shape(file, array, reading.order, error))
        return false;
    if (array->count > most)
        return bl_fail(error, "it has %zu values; the limit is %zu", array->count, most);
    if (!choose_scale(array, reading.normalizes, &scale, error))
        return false;
    if (!(file->matrices = malloc(array->count * sizeof *file->matrices)))
        return bl_fail(error, "out of memory");
    const size_t entries = file->rx_antennas * file->tx_antennas;
    for (size_t i = 0; i < array->count; i++) {
        const size_t subcarrier = i / entries % file->subcarriers,
                     frame = i / entries / file->subcarriers;
        const size_t source =
            reading.order == BL_FRAMES_LAST
                ? (i % entries * file->subcarriers + subcarrier) * file->count + frame
                : i;
        file->matrices[i] = (float complex)(scale * bl_npy_at(array, source));
    }
    return true;
}

bool bl_channel_file_load(bl_channel_file *file, const char *path, bl_channel_reading reading,
                          bl_error *error)
{
    size_t size;
    bl_npy array;
    *file = (bl_channel_file){0};
    char *bytes = bl_file_read(path, 2 * (size_t)BL_MAX_RECORDING_BYTES + (1 << 20), &size, error);
    const bool ok =
        bytes && bl_npy_parse(&array, bytes, size, error) && convert(file, &array, reading, error);
    free(bytes);
    return ok;
}

/* A recording has more frames than antennas, as a rule. One square matrix is taken at its word. */
bool bl_channel_file_may_be_frames_last(const bl_channel_file *file)
{
    return file->count <= file->tx_antennas && file->subcarriers <= BL_MAX(file->rx_antennas, 1) &&
           file->count <= BL_MAX(file->rx_antennas, 8) &&
           (file->count > 1 || file->tx_antennas > file->rx_antennas);
}
