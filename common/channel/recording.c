#include "channel/recording.h"

#include "base/error.h"

#include <math.h>

typedef struct {
    uint64_t tx, rx;
} antenna_sets;

static double energy_of(float complex value)
{
    return creal(value) * creal(value) + cimag(value) * cimag(value);
}

/* A matrix is one subcarrier of a frame, or all the paths of a snapshot. These are its parts. */
static size_t parts_of(const bl_channel_model *model)
{
    return (size_t)BL_MAX(model->recorded_paths, 1);
}

static const float complex *part_at(const bl_channel_model *model, const float complex *values,
                                    size_t matrix, size_t part)
{
    return values + (matrix * parts_of(model) + part) *
                        (bl_channel_entries(model) + (size_t)model->recorded_delays);
}

static antenna_sets live_antennas(const bl_channel_model *model, const float complex *values,
                                  size_t matrix)
{
    antenna_sets live = {0};
    for (size_t part = 0; part < parts_of(model); part++) {
        const float complex *h = part_at(model, values, matrix, part);
        for (int row = 0; row < model->rx_antennas; row++)
            for (int column = 0; column < model->tx_antennas; column++, h++) {
                live.tx |= (uint64_t)(*h != 0) << column;
                live.rx |= (uint64_t)(*h != 0) << row;
            }
    }
    return live;
}

static double mean_gain(const bl_channel_model *model, const float complex *values)
{
    const size_t entries = bl_channel_entries(model), count = bl_recorded_matrices(model);
    double energy = 0;
    for (size_t part = 0; part < count * parts_of(model); part++)
        for (size_t i = 0; i < entries; i++)
            energy += energy_of(part_at(model, values, 0, part)[i]);
    return energy / (double)(count * entries);
}

void bl_recording_examine(const bl_channel_model *model, const float complex *matrices,
                          bl_recording_facts *facts)
{
    const size_t count = bl_recorded_matrices(model);
    antenna_sets ever = {0};
    for (size_t matrix = 0; matrix < count; matrix++) {
        const antenna_sets live = live_antennas(model, matrices, matrix);
        ever = (antenna_sets){.tx = ever.tx | live.tx, .rx = ever.rx | live.rx};
    }
    facts->is_known = true;
    facts->mean_gain = mean_gain(model, matrices);
    facts->change = bl_channel_is_timed(model) ? bl_recording_change(model, matrices) : 0;
    facts->dead_tx = ~ever.tx & UINT64_MAX >> (64 - model->tx_antennas);
    facts->dead_rx = ~ever.rx & UINT64_MAX >> (64 - model->rx_antennas);
    facts->zero_matrices = facts->partial_matrices = 0;
    for (size_t matrix = 0; matrix < count; matrix++) {
        const antenna_sets live = live_antennas(model, matrices, matrix);
        facts->zero_matrices += !live.tx;
        facts->partial_matrices += live.tx && (live.tx != ever.tx || live.rx != ever.rx);
    }
}

/* A ray tracer may list its paths in another order each time, so it is their sum that is compared.
 */
double bl_recording_change(const bl_channel_model *model, const float complex *snapshots)
{
    double change = 0, energy = 0;
    for (size_t i = 0; i < bl_channel_entries(model); i++) {
        float complex before = 0;
        for (size_t snapshot = 0; snapshot < model->recorded_count; snapshot++) {
            float complex sum = 0;
            for (size_t path = 0; path < parts_of(model); path++)
                sum += part_at(model, snapshots, snapshot, path)[i];
            change += snapshot ? energy_of(sum - before) : 0;
            energy += snapshot ? (energy_of(sum) + energy_of(before)) / 2 : 0;
            before = sum;
        }
    }
    return energy > 0 ? change / energy : 0;
}

/* The powers at up to BL_MAX_PATHS delays. */
typedef struct {
    int count;
    double seconds[BL_MAX_PATHS], powers[BL_MAX_PATHS];
    double longest;
    bool is_full; /* some delay found no place */
} delay_list;

static void add_to_own_delay(delay_list *list, double seconds, double power)
{
    int i = 0;
    while (i < list->count && list->seconds[i] != seconds)
        i++;
    list->longest = fmax(list->longest, seconds);
    list->is_full |= i == BL_MAX_PATHS;
    if (i == BL_MAX_PATHS)
        return;
    list->count = BL_MAX(list->count, i + 1);
    list->seconds[i] = seconds;
    list->powers[i] += power;
}

static void add_to_nearest_delay(delay_list *list, double seconds, double power)
{
    list->powers[lround(seconds / list->longest * (list->count - 1))] += power;
}

static void add_all(const bl_channel_model *model, const float complex *snapshots, delay_list *list,
                    void (*add)(delay_list *list, double seconds, double power))
{
    const size_t entries = bl_channel_entries(model);
    for (size_t path = 0; path < model->recorded_count * parts_of(model); path++) {
        const float complex *gains = part_at(model, snapshots, 0, path);
        for (size_t i = 0; i < entries; i++)
            if (gains[i] != 0)
                add(list, crealf(gains[entries + i % (size_t)model->recorded_delays]),
                    energy_of(gains[i]) / (double)(entries * model->recorded_count));
    }
}

bl_multipath bl_recording_mean_profile(const bl_channel_model *model,
                                       const float complex *snapshots)
{
    const double least_db = -200, most_db = 200; /* as --taps has them */
    delay_list list = {0};
    add_all(model, snapshots, &list, add_to_own_delay);
    if (list.is_full) {
        /* They are evenly spaced, but seldom a whole number of samples, just as the paths are. */
        list = (delay_list){.count = BL_MAX_PATHS, .longest = list.longest};
        for (int i = 0; i < list.count; i++)
            list.seconds[i] = list.longest * i / (list.count - 1);
        add_all(model, snapshots, &list, add_to_nearest_delay);
    }
    bl_multipath profile = {.taps = list.count, .delays = list.count};
    for (int i = 0; i < list.count; i++) {
        profile.seconds[i] = list.seconds[i];
        profile.powers_db[i] = fmin(fmax(10 * log10(list.powers[i]), least_db), most_db);
    }
    return profile;
}
