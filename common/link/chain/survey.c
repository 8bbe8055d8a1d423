#include "link/chain/survey.h"

#include "base/error.h"
#include "link/chain/capacity.h"
#include "link/medium/medium.h"
#include "mimo/svd.h"

#include <math.h>
#include <stdlib.h>

enum { FRAMES = 512, SUBCARRIERS_OF_A_FRAME = 4 };

/* The sum of conj(h_i) h_k over all else, for each two antennas i and k of a side. */
typedef struct {
    double complex sums[BL_SIDES][BL_MAX_ANTENNAS][BL_MAX_ANTENNAS];
} covariances;

static void add_matrix(bl_survey *survey, covariances *c, const bl_channel_model *model,
                       const float complex *h, size_t number)
{
    const int nt = model->tx_antennas, nr = model->rx_antennas;
    double complex matrix[BL_MAX_ANTENNAS * BL_MAX_ANTENNAS];
    double values[BL_MAX_ANTENNAS] = {0};
    for (int row = 0; row < nr; row++)
        for (int column = 0; column < nt; column++) {
            const double complex entry = matrix[row * nt + column] = h[row * nt + column];
            for (int other = 0; other < nt; other++)
                c->sums[BL_TRANSMITTER][column][other] += conj(entry) * h[row * nt + other] / nr;
            for (int other = 0; other < nr; other++)
                c->sums[BL_RECEIVER][row][other] += conj(entry) * h[other * nt + column] / nt;
        }
    bl_svd(matrix, nt, nr, values, NULL, NULL);
    for (size_t rank = 0; rank < (size_t)survey->rank; rank++)
        survey->gains[rank * survey->count + number] = values[rank] * values[rank];
}

static bl_antenna_array array_of(const bl_channel_model *model, bl_side side)
{
    if (!model->recorded_paths)
        return bl_channel_has_arrays(model) ? model->arrays[side] : (bl_antenna_array){0};
    return (bl_antenna_array){.rows = 1,
                              .columns =
                                  side == BL_TRANSMITTER ? model->tx_antennas : model->rx_antennas,
                              .polarisations = 1,
                              .spacing = {0.5}};
}

/* Each row of each polarisation forms a beam of its own, and their powers are averaged. */
static void scan(bl_survey *survey, const covariances *c, const bl_antenna_array *array,
                 bl_side side)
{
    const int antennas = bl_array_places(array) * array->polarisations, columns = array->columns;
    for (int angle = 0; angle < BL_SCAN_ANGLES; angle++) {
        float complex phases[BL_MAX_ANTENNAS];
        bl_array_steer(
            array, bl_unit_vector_of((bl_direction_angles){.azimuth = angle - 90, .zenith = 90}),
            phases);
        double complex power = 0;
        for (int i = 0; i < antennas; i++)
            for (int k = 0; k < columns; k++)
                power +=
                    phases[i % columns] * conjf(phases[k]) * c->sums[side][i][i - i % columns + k];
        survey->scans[side][angle] = creal(power) / antennas / (double)survey->count;
    }
}

static int by_size(const void *a, const void *b)
{
    const double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

const bl_survey *bl_survey_channel(bl_arena *arena, const bl_kernels *kernels, const bl_link *link,
                                   const float complex *recording)
{
    const bl_link still = bl_link_of_channel(link);
    const bl_channel_model *model = &still.channel;
    const bl_framing framing = bl_link_framing(&still);
    const size_t used = framing.sizes.subcarriers, each = BL_MIN(used, SUBCARRIERS_OF_A_FRAME);
    bl_survey *survey = BL_TAKE(arena, 1, bl_survey);
    covariances *c = BL_TAKE(arena, 1, covariances);
    double *gains = BL_TAKE(arena, FRAMES * each * BL_MAX_STREAMS, double);
    bl_medium *medium = bl_medium_create(arena, kernels, &framing);
    const bl_signals signals = bl_signals_take(arena, &framing.sizes, 1);
    if (arena->failed)
        return NULL;
    *survey =
        (bl_survey){.count = FRAMES * each,
                    .rank = BL_MIN(BL_MIN(model->tx_antennas, model->rx_antennas), BL_MAX_STREAMS),
                    .gains = gains};
    for (size_t frame = 0; frame < FRAMES; frame++) {
        const bl_batch air = {
            .first_frame = model->recorded_count ? frame * model->recorded_count / FRAMES : frame,
            .frames = 1};
        bl_medium_draw(medium, (bl_fading_source){.recording = recording}, air, &signals);
        for (size_t i = 0; i < each; i++)
            add_matrix(survey, c, model,
                       signals.h + (i * used / each + frame) % used * bl_channel_entries(model),
                       frame * each + i);
    }
    for (size_t rank = 0; rank < (size_t)survey->rank; rank++)
        qsort(gains + rank * survey->count, survey->count, sizeof *gains, by_size);
    for (bl_side side = 0; side < BL_SIDES; side++) {
        const bl_antenna_array array = array_of(model, side);
        if (array.columns > 1)
            scan(survey, c, &array, side);
    }
    return survey;
}
