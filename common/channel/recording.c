#include "channel/recording.h"

typedef struct {
    uint64_t tx, rx;
} antenna_sets;

static antenna_sets live_antennas(const bl_channel_model *model, const float complex *h)
{
    antenna_sets live = {0};
    for (int row = 0; row < model->rx_antennas; row++)
        for (int column = 0; column < model->tx_antennas; column++, h++) {
            live.tx |= (uint64_t)(*h != 0) << column;
            live.rx |= (uint64_t)(*h != 0) << row;
        }
    return live;
}

void bl_recording_examine(const bl_channel_model *model, const float complex *matrices,
                          bl_recording_facts *facts)
{
    const size_t entries = (size_t)model->tx_antennas * (size_t)model->rx_antennas;
    const float complex *end = matrices + bl_recorded_matrices(model) * entries;
    double energy = 0;
    for (const float complex *entry = matrices; entry < end; entry++)
        energy += creal(*entry) * creal(*entry) + cimag(*entry) * cimag(*entry);
    antenna_sets ever = {0};
    for (const float complex *h = matrices; h < end; h += entries) {
        const antenna_sets live = live_antennas(model, h);
        ever = (antenna_sets){.tx = ever.tx | live.tx, .rx = ever.rx | live.rx};
    }
    facts->is_known = true;
    facts->mean_gain = energy / (double)(end - matrices);
    facts->dead_tx = ~ever.tx & UINT64_MAX >> (64 - model->tx_antennas);
    facts->dead_rx = ~ever.rx & UINT64_MAX >> (64 - model->rx_antennas);
    facts->zero_matrices = facts->partial_matrices = 0;
    for (const float complex *h = matrices; h < end; h += entries) {
        const antenna_sets live = live_antennas(model, h);
        facts->zero_matrices += !live.tx;
        facts->partial_matrices += live.tx && (live.tx != ever.tx || live.rx != ever.rx);
    }
}
