#include "input/channel_doubts.h"

#include "base/text.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    FEW_ANTENNAS = 4,   /* an axis this short is seldom one of subcarriers */
    FEW_FRAMES = 8,     /* too few to show how a channel varies */
    MANY_ANTENNAS = 16, /* from here on, an antenna axis may well be one of subcarriers */
};

/* Neighbouring subcarriers are correlated by 0.9 or more wherever the paths fit the prefix. */
static const double SUBCARRIER_CORRELATION = 0.8;

/* A mean over many fades stays well within this ratio of the median subcarrier's. */
static const double ODD_POWER_RATIO = 100;

/* A recording has more frames than antennas, as a rule. One square matrix is taken at its word. */
static bool may_have_the_other_order(const bl_channel_file *file)
{
    const bool last = file->axes.order == BL_FRAMES_LAST;
    const size_t outer = last ? file->rx_antennas : file->tx_antennas,
                 inner = last ? file->tx_antennas : file->rx_antennas;
    return file->axes.order && file->count <= outer && file->count <= BL_MAX(inner, FEW_FRAMES) &&
           file->subcarriers <= inner && (file->count > 1 || outer > inner);
}

/* Between neighbours on an axis of this length, which lie `stride` values apart. */
static double neighbour_correlation(const bl_channel_file *file, size_t length, size_t stride)
{
    const size_t count = file->count * file->subcarriers * file->rx_antennas * file->tx_antennas;
    double complex product = 0;
    double scale = 0;
    for (size_t i = 0; i < count; i++) {
        if (i / stride % length == length - 1)
            continue;
        const double complex term = file->matrices[i] * conj(file->matrices[i + stride]);
        if (term != 0) { /* only the phase counts, so that a few strong values decide nothing */
            product += term / cabs(term);
            scale++;
        }
    }
    return scale > 0 ? cabs(product) / scale : 0;
}

static bool antennas_look_like_subcarriers(const bl_channel_file *file, const bl_array *array)
{
    const size_t nr = file->rx_antennas, nt = file->tx_antennas;
    const size_t subcarriers = file->axes.sizes[BL_SUBCARRIER_AXIS];
    for (int axis = 0; axis < array->axes; axis++)
        if (file->axes.roles[axis] == BL_SUBCARRIER_AXIS && array->axes < BL_SIONNA_AXES)
            return subcarriers <= BL_MAX(FEW_ANTENNAS, BL_MAX(nr, nt));
    return (nt >= MANY_ANTENNAS && neighbour_correlation(file, nt, 1) > SUBCARRIER_CORRELATION) ||
           (nr >= MANY_ANTENNAS && neighbour_correlation(file, nr, nt) > SUBCARRIER_CORRELATION);
}

/* Sionna's ray tracer saves receivers, their antennas, transmitters, theirs, paths and time steps.
 */
static bool looks_ray_traced(const bl_array *array)
{
    return array->axes == BL_SIONNA_AXES - 1 && array->shape[0] == 1 && array->shape[2] == 1 &&
           array->shape[4] > 1;
}

static void doubt_axes(const bl_channel_file *file, const bl_array *array, char *text, size_t size)
{
    const bl_channel_axes moved = bl_channel_axes_move_subcarriers(&file->axes, array);
    const bl_axes_text ours = bl_channel_axes_text(&file->axes, array),
                       other = bl_channel_axes_text(&moved, array);
    if (looks_ray_traced(array))
        snprintf(
            text, size,
            "the channel file's shape %s looks like the paths of a ray tracer, but was read as "
            "matrices; give paths with their delays as --paths, or give --channel-axes %s",
            bl_array_shape(array).text, ours.text);
    else if (strcmp(ours.text, other.text) != 0 && antennas_look_like_subcarriers(file, array))
        snprintf(
            text, size,
            "the channel file's shape %s was read as %zu transmit and %zu receive antennas, but "
            "an antenna axis looks like subcarriers. If it is, give --channel-axes %s and if "
            "not, --channel-axes %s",
            bl_array_shape(array).text, file->tx_antennas, file->rx_antennas, other.text,
            ours.text);
}

static int by_value(const void *a, const void *b)
{
    const double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

/* Marks the subcarriers that never change while most do, and those whose power is far from the
 * others'. Returns how many there are. */
static size_t find_null_subcarriers(const bl_channel_file *file, bool *is_null)
{
    const size_t entries = file->rx_antennas * file->tx_antennas, used = file->subcarriers;
    double powers[BL_MAX_SUBCARRIERS] = {0}, ranked[BL_MAX_SUBCARRIERS];
    bool changes[BL_MAX_SUBCARRIERS] = {0};
    for (size_t i = 0; i < file->count * used * entries; i++) {
        const size_t k = i / entries % used;
        powers[k] += pow(cabsf(file->matrices[i]), 2);
        changes[k] |= file->matrices[i] != file->matrices[i % (used * entries)];
    }
    size_t changing = 0, nulls = 0;
    for (size_t k = 0; k < used; k++)
        changing += changes[k];
    memcpy(ranked, powers, used * sizeof *ranked);
    qsort(ranked, used, sizeof *ranked, by_value);
    const double median = ranked[used / 2];
    const bool varies = file->count >= FEW_FRAMES && changing > used / 2;
    for (size_t k = 0; k < used; k++) {
        is_null[k] = powers[k] == 0 || powers[k] > median * ODD_POWER_RATIO ||
                     (varies && (!changes[k] || powers[k] < median / ODD_POWER_RATIO));
        nulls += is_null[k];
    }
    return nulls;
}

/* Writes the numbers as ranges, such as 0,28:35. */
static void write_ranges(const size_t *numbers, size_t count, char *text, size_t size)
{
    text[0] = 0;
    for (size_t first = 0, last = 0; first < count; first = ++last) {
        while (last + 1 < count && numbers[last + 1] == numbers[last] + 1)
            last++;
        bl_text_append(text, size, "%s%zu", first ? "," : "", numbers[first]);
        if (last > first)
            bl_text_append(text, size, ":%zu", numbers[last]);
    }
}

/* Lists the subcarriers of one kind, going round from `start`. Returns how many there are. */
static size_t list_subcarriers(const bool *is_null, bool wanted, size_t used, size_t start,
                               size_t *numbers)
{
    size_t count = 0;
    for (size_t i = 0; i < used; i++)
        if (is_null[(start + i) % used] == wanted)
            numbers[count++] = (start + i) % used;
    return count;
}

static void doubt_subcarriers(const bl_channel_file *file, char *text, size_t size)
{
    const size_t used = file->subcarriers;
    bool is_null[BL_MAX_SUBCARRIERS];
    size_t numbers[BL_MAX_SUBCARRIERS];
    char nulls[80], others[80];
    const size_t null_count = find_null_subcarriers(file, is_null);
    if (!null_count || null_count > used / 2)
        return;
    write_ranges(numbers, list_subcarriers(is_null, true, used, 0, numbers), nulls, sizeof nulls);

    /* An FFT's output has the guard band in its middle, and the negative frequencies after that. */
    const bool has_fft_order = is_null[used / 2] && is_null[used / 2 + 1] && !is_null[used - 1];
    const size_t kept =
        list_subcarriers(is_null, false, used, has_fft_order ? used / 2 : 0, numbers);
    const size_t skipped = kept % 2; /* a link has an even number */
    write_ranges(numbers + skipped, kept - skipped, others, sizeof others);
    snprintf(
        text, size,
        "subcarriers %s of the channel file (counting from 0) never change, or have a power far "
        "from the others', as a radio's null subcarriers do, and the link sends data on them. "
        "To leave them out, give --channel-keep-subcarriers %s",
        nulls, others);
}

void bl_channel_file_doubt(const bl_channel_file *file, const bl_array *array,
                           bl_channel_reading reading, bl_recording_facts *facts)
{
    const bool is_guessed = !reading.axes && !reading.order;
    if (is_guessed && may_have_the_other_order(file) && !looks_ray_traced(array)) {
        facts->may_be_frames_first = file->axes.order == BL_FRAMES_LAST;
        facts->may_be_frames_last = !facts->may_be_frames_first;
    } else if (is_guessed) {
        doubt_axes(file, array, facts->axes_doubt, sizeof facts->axes_doubt);
    }
    if (file->subcarriers > FEW_ANTENNAS && !reading.kept_subcarriers)
        doubt_subcarriers(file, facts->subcarrier_doubt, sizeof facts->subcarrier_doubt);
}
