#include "channel/rays.h"

#include "base/error.h"
#include "channel/jakes.h"

#include <math.h>
#include <string.h>

enum {
    POLARISATIONS = 2, /* vertical and horizontal */
    COUPLINGS = POLARISATIONS * POLARISATIONS,
    ANGLES = 2 * BL_SIDES,
    WORDS = (ANGLES + COUPLINGS) * BL_CLUSTER_RAYS, /* that one draw takes */
};

/* Of the four ways from a polarisation at the transmitter to one at the receiver, by rows. */
typedef struct {
    double values[COUPLINGS];
} coupling;

typedef struct {
    float complex gains[POLARISATIONS][POLARISATIONS]; /* by the receiver's element first */
    float complex phases[BL_SIDES][BL_MAX_ANTENNAS];   /* at each place of the two arrays */
    double doppler_share;                              /* of the largest shift */
} ray;

static const bl_cdl_table *table_of(const bl_channel_model *model)
{
    return bl_profile_clusters(model->multipath.profile);
}

static int ray_count(const bl_path *path)
{
    return path->is_line_of_sight ? 1 : BL_CLUSTER_RAYS;
}

static bl_direction_angles direction_of(const bl_channel_model *model, const bl_path *path,
                                        bl_side side, int azimuth_offset, int zenith_offset)
{
    const bl_direction_angles middle = table_of(model)->clusters[path->number].directions[side],
                              spread = table_of(model)->spreads[side];
    if (path->is_line_of_sight)
        return middle;
    return (bl_direction_angles){
        .azimuth = middle.azimuth + spread.azimuth * bl_ray_offset(azimuth_offset),
        .zenith = middle.zenith + spread.zenith * bl_ray_offset(zenith_offset)};
}

/* The amplitude of each way between two elements. A line of sight keeps its polarisation. */
static coupling couple(const bl_channel_model *model, const bl_path *path, int rx_element,
                       int tx_element)
{
    const double rx = bl_element_slant(&model->arrays[BL_RECEIVER], BL_RECEIVER, rx_element),
                 tx = bl_element_slant(&model->arrays[BL_TRANSMITTER], BL_TRANSMITTER, tx_element);
    if (path->is_line_of_sight)
        return (coupling){.values = {cos(rx) * cos(tx) - sin(rx) * sin(tx)}};
    const double cross = pow(10, -table_of(model)->cross_polarisation_db / 20);
    return (coupling){.values = {cos(rx) * cos(tx), cross * cos(rx) * sin(tx),
                                 cross * sin(rx) * cos(tx), sin(rx) * sin(tx)}};
}

/* Any offset in azimuth may meet any in zenith. */
static double mean_element_gain(const bl_channel_model *model, const bl_path *path, bl_side side)
{
    const int rays = model->arrays[side].element == BL_ISOTROPIC ? 1 : ray_count(path);
    double sum = 0;
    for (int i = 0; i < rays * rays; i++)
        sum += bl_element_gain(&model->arrays[side], side,
                               direction_of(model, path, side, i / rays, i % rays));
    return sum / (rays * rays);
}

double bl_rays_mean_gain(const bl_channel_model *model, const bl_path *path)
{
    const int rx_elements = model->arrays[BL_RECEIVER].polarisations,
              tx_elements = model->arrays[BL_TRANSMITTER].polarisations;
    double sum = 0;
    for (int pair = 0; pair < rx_elements * tx_elements; pair++) {
        const coupling ways = couple(model, path, pair / tx_elements, pair % tx_elements);
        for (int way = 0; way < COUPLINGS; way++)
            sum += ways.values[way] * ways.values[way];
    }
    return sum / (rx_elements * tx_elements) * mean_element_gain(model, path, BL_TRANSMITTER) *
           mean_element_gain(model, path, BL_RECEIVER);
}

/* Puts the rays' offsets in a random order, with one word for each. */
static void shuffle(const uint32_t *words, int offsets[BL_CLUSTER_RAYS])
{
    for (int i = 0; i < BL_CLUSTER_RAYS; i++) {
        const int other = (int)((uint64_t)words[i] * (uint64_t)(i + 1) >> 32);
        offsets[i] = i;
        offsets[i] = offsets[other];
        offsets[other] = i;
    }
}

static void polarise(const coupling ways[POLARISATIONS][POLARISATIONS], const uint32_t *words,
                     double amplitude, ray *r)
{
    float complex phases[COUPLINGS];
    for (int way = 0; way < COUPLINGS; way++)
        phases[way] = cexpf((float)(2 * M_PI * 0x1p-32 * words[way]) * I);
    for (int rx = 0; rx < POLARISATIONS; rx++)
        for (int tx = 0; tx < POLARISATIONS; tx++) {
            r->gains[rx][tx] = 0;
            for (int way = 0; way < COUPLINGS; way++)
                r->gains[rx][tx] += (float)(amplitude * ways[rx][tx].values[way]) * phases[way];
        }
}

static void draw_rays(const bl_channel_model *model, const bl_kernels *kernels, const bl_path *path,
                      bl_draw draw, ray *rays)
{
    uint32_t words[WORDS + BL_WORD_GROUP];
    int offsets[BL_SIDES][2][BL_CLUSTER_RAYS];
    kernels->random_words(draw, WORDS, words);
    for (size_t angle = 0; angle < ANGLES; angle++)
        shuffle(words + angle * BL_CLUSTER_RAYS, offsets[angle / 2][angle % 2]);
    const coupling ways[POLARISATIONS][POLARISATIONS] = {
        {couple(model, path, 0, 0), couple(model, path, 0, 1)},
        {couple(model, path, 1, 0), couple(model, path, 1, 1)}};
    const bl_unit_vector motion = bl_unit_vector_of(model->motion);
    for (int i = 0; i < ray_count(path); i++) {
        double power = 1 / (ray_count(path) * path->array_gain);
        for (bl_side side = 0; side < BL_SIDES; side++) {
            const bl_direction_angles direction =
                direction_of(model, path, side, offsets[side][0][i], offsets[side][1][i]);
            const bl_unit_vector u = bl_unit_vector_of(direction);
            bl_array_steer(&model->arrays[side], u, rays[i].phases[side]);
            power *= bl_element_gain(&model->arrays[side], side, direction);
            if (side == BL_RECEIVER)
                rays[i].doppler_share = u.x * motion.x + u.y * motion.y + u.z * motion.z;
        }
        polarise(ways, &words[ANGLES * BL_CLUSTER_RAYS + COUPLINGS * i], sqrt(power), &rays[i]);
    }
}

/* sum += factor * terms. It is written out in real numbers so that the compiler can vectorise it.
 */
static void add_multiple(float complex *restrict sum, const float complex *restrict terms,
                         int count, float complex factor)
{
    const float re = crealf(factor), im = cimagf(factor);
    for (int i = 0; i < count; i++)
        sum[i] += __builtin_complex(re * crealf(terms[i]) - im * cimagf(terms[i]),
                                    re * cimagf(terms[i]) + im * crealf(terms[i]));
}

static void add_ray(const bl_channel_model *model, const ray *r, float complex wave,
                    float complex *h)
{
    const bl_antenna_array *tx = &model->arrays[BL_TRANSMITTER];
    const int tx_places = bl_array_places(tx),
              rx_places = bl_array_places(&model->arrays[BL_RECEIVER]);
    for (int row = 0; row < model->rx_antennas; row++) {
        const float complex arriving = wave * r->phases[BL_RECEIVER][row % rx_places];
        for (int element = 0; element < tx->polarisations; element++, h += tx_places)
            add_multiple(h, r->phases[BL_TRANSMITTER], tx_places,
                         arriving * r->gains[row / rx_places][element]);
    }
}

/* A drop has one draw of the rays for all time. A fresh draw is met at its own time 0. */
void bl_rays_draw(const bl_channel_model *model, const bl_kernels *kernels, const bl_path *path,
                  bl_instants when, double age_seconds, float complex *h)
{
    const size_t entries = bl_channel_entries(model);
    const bool runs_on = when.step_seconds > 0;
    const double doppler = model->doppler > 0 ? model->doppler : 0;
    ray rays[BL_CLUSTER_RAYS];
    memset(h, 0, (size_t)when.count * entries * sizeof *h);
    for (int step = 0; step < when.count; step++, h += entries) {
        const int64_t time = (int64_t)((uint64_t)when.first + (uint64_t)step);
        if (step == 0 || !runs_on)
            draw_rays(model, kernels, path,
                      (bl_draw){.key = when.key,
                                .purpose = BL_DRAW_RAYS,
                                .frame = runs_on ? 0 : (uint64_t)time},
                      rays);
        for (const ray *r = rays; r < rays + ray_count(path); r++) {
            const double shift = doppler * r->doppler_share;
            const float complex wave = doppler > 0
                                           ? bl_single_wave(runs_on ? shift * when.step_seconds : 0,
                                                            shift * age_seconds, time)
                                           : 1;
            add_ray(model, r, wave, h);
        }
    }
}
