#include "input/channel_file.h"

#include "base/text.h"

#include <math.h>
#include <stdlib.h>

static const double LARGEST_ENTRY = 1e9, LEAST_GAIN = 1e-30; /* samples are single precision */

enum { NUMBER_AXES = 4, SIONNA_AXES = 7 };

/* A real array has the real and imaginary parts on a last axis of 2, if that leaves enough axes. */
static bool has_parts_axis(const bl_array *array)
{
    return !array->is_complex && array->axes > 3 && array->shape[array->axes - 1] == 2;
}

static double complex value_at(const bl_array *array, size_t index)
{
    if (!has_parts_axis(array))
        return bl_array_at(array, index);
    return __builtin_complex(creal(bl_array_at(array, 2 * index)),
                             creal(bl_array_at(array, 2 * index + 1)));
}

/* Leaves up to four axes, by dropping those of length 1. Sionna's seven are the batch, receivers
 * and their antennas, transmitters and theirs, and two that may be time, frequency or paths. */
static bool drop_spare_axes(bl_array *shape, bl_error *error)
{
    const bl_array all = *shape;
    const size_t *n = all.shape;
    if (all.axes <= NUMBER_AXES)
        return true;
    const bool is_sionna = all.axes == SIONNA_AXES && n[1] == 1 && n[3] == 1;
    shape->axes = 0;
    for (int axis = 0; axis < all.axes; axis++)
        if (n[axis] != 1 || (is_sionna && axis <= 4 && axis % 2 == 0))
            bl_array_add_axis(shape, n[axis]);
    if (shape->axes == 3 || (shape->axes == NUMBER_AXES && all.axes != SIONNA_AXES))
        return true;
    return bl_fail(error,
                   "its shape is %s, which does not say what each axis is; rearrange it as frames "
                   "x Nr x Nt, or frames x subcarriers x Nr x Nt",
                   bl_array_shape(&all).text);
}

static bl_channel_file arrange(const bl_array *shape, bl_channel_order order)
{
    const size_t *n = shape->shape;
    const bool last = order == BL_FRAMES_LAST;
    if (shape->axes == 2)
        return (bl_channel_file){1, 1, n[0], n[1]};
    if (shape->axes == 3)
        return last ? (bl_channel_file){n[2], 1, n[0], n[1], order}
                    : (bl_channel_file){n[0], 1, n[1], n[2], order};
    return last ? (bl_channel_file){n[3], n[2], n[0], n[1], order}
                : (bl_channel_file){n[0], n[1], n[2], n[3], order};
}

static bool fits(bl_channel_file file)
{
    return BL_MAX(file.rx_antennas, file.tx_antennas) <= BL_MAX_ANTENNAS &&
           file.subcarriers <= BL_MAX_SUBCARRIERS;
}

/* A recording has more frames than antennas, as a rule. One square matrix is taken at its word. */
static bool may_be_misread(const bl_channel_file *file)
{
    const bool last = file->order == BL_FRAMES_LAST;
    const size_t outer = last ? file->rx_antennas : file->tx_antennas,
                 inner = last ? file->tx_antennas : file->rx_antennas;
    return file->order && file->count <= outer && file->count <= BL_MAX(inner, 8) &&
           file->subcarriers <= inner && (file->count > 1 || outer > inner);
}

static bool read_shape(bl_channel_file *file, const bl_array *array, bl_channel_order stated,
                       bl_error *error)
{
    const bool last = stated ? stated == BL_FRAMES_LAST : array->is_from_matlab;
    const bl_channel_order other = last ? BL_FRAMES_FIRST : BL_FRAMES_LAST;
    bl_array shape = *array;
    shape.axes -= has_parts_axis(array);
    if (!drop_spare_axes(&shape, error))
        return false;
    const bool is_wideband = shape.axes == NUMBER_AXES;
    *file = arrange(&shape, last ? BL_FRAMES_LAST : BL_FRAMES_FIRST);
    file->may_be_misread = !stated && may_be_misread(file);
    if (shape.axes >= 2 && array->count && fits(*file))
        return true;
    bl_error_set(error, "its shape is %s; expected %s, not empty, with up to %d antennas a side",
                 bl_array_shape(array).text, bl_channel_axes(last, is_wideband), BL_MAX_ANTENNAS);
    if (is_wideband)
        bl_text_append(error->text, sizeof error->text, " and %d subcarriers", BL_MAX_SUBCARRIERS);
    if (shape.axes > 2 && array->count && fits(arrange(&shape, other)))
        bl_text_append(error->text, sizeof error->text, ". For %s, give --channel-order %s",
                       bl_channel_axes(!last, is_wideband), bl_channel_order_names[other]);
    return false;
}

static void write_note(bl_channel_file *file, const bl_array *array)
{
    if (array->is_complex && (array->axes == 3 || array->axes == NUMBER_AXES) &&
        !array->is_from_matlab)
        return;
    bl_text_append(file->note, sizeof file->note, "read the shape %s as %zu frame%s",
                   bl_array_shape(array).text, file->count, file->count == 1 ? "" : "s");
    if (file->subcarriers > 1)
        bl_text_append(file->note, sizeof file->note, " on %zu subcarriers", file->subcarriers);
    bl_text_append(file->note, sizeof file->note, " of Nr x Nt = %zu x %zu%s", file->rx_antennas,
                   file->tx_antennas,
                   has_parts_axis(array) ? ", with the real and imaginary parts on the last axis"
                   : array->is_complex   ? ""
                                         : ", with no imaginary parts");
}

static bool fail_at(const bl_array *array, size_t index, const char *fault, bl_error *error)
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

/* The factor that each entry gets, after checking them all. */
static bool choose_scale(const bl_array *array, size_t values, bool normalizes, double *scale,
                         bl_error *error)
{
    double largest = 0, energy = 0;
    for (size_t i = 0; i < array->count; i++) {
        const double size = cabs(bl_array_at(array, i));
        if (!isfinite(size) || (size > LARGEST_ENTRY && !normalizes))
            return fail_at(array, i,
                           isfinite(size) ? "above 1e9; --channel-normalize scales the matrices"
                                          : "not finite (NaN or infinity)",
                           error);
        largest = fmax(largest, size);
    }
    if (largest < 1e-300)
        return bl_fail(error, "all its matrices are zero, so nothing would be received");
    for (size_t i = 0; i < values; i++)
        energy += pow(cabs(value_at(array, i)) / largest, 2);
    const double amplitude = largest * sqrt(energy / (double)values);
    *scale = normalizes ? 1 / amplitude : 1;
    return normalizes || amplitude >= sqrt(LEAST_GAIN) ||
           bl_fail(error,
                   "its mean gain is %.0f dB, too low for single precision; --channel-normalize "
                   "scales it to 0 dB",
                   20 * log10(amplitude));
}

bool bl_channel_file_read(bl_channel_file *file, const bl_array *array, bl_channel_reading reading,
                          bl_error *error)
{
    const size_t values = array->count / (has_parts_axis(array) ? 2 : 1);
    double scale = 1;
    *file = (bl_channel_file){0};
    if (!read_shape(file, array, reading.order, error))
        return false;
    if (values > BL_MOST_CHANNEL_VALUES)
        return bl_fail(error, "it has %zu values; the limit is %d", values, BL_MOST_CHANNEL_VALUES);
    if (!choose_scale(array, values, reading.normalizes, &scale, error))
        return false;
    if (!(file->matrices = malloc(values * sizeof *file->matrices)))
        return bl_fail(error, "out of memory");
    const size_t entries = file->rx_antennas * file->tx_antennas;
    for (size_t i = 0; i < values; i++) {
        const size_t subcarrier = i / entries % file->subcarriers,
                     frame = i / entries / file->subcarriers;
        const size_t source =
            file->order == BL_FRAMES_LAST
                ? (i % entries * file->subcarriers + subcarrier) * file->count + frame
                : i;
        file->matrices[i] = (float complex)(scale * value_at(array, source));
    }
    write_note(file, array);
    return true;
}
