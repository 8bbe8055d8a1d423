#include "link/receiver/soundings.h"

bl_soundings bl_soundings_take(bl_arena *arena, const bl_kernels *kernels,
                               const bl_framing *framing)
{
    const int streams = framing->format->grouping.streams;
    const size_t symbols = framing->map.symbols[BL_PILOTS];
    bl_soundings s = {.kernels = kernels,
                      .framing = framing,
                      .entries = (size_t)framing->link->channel.rx_antennas * (size_t)streams};
    if (bl_format_is_slot(framing->format)) {
        s.dmrs = bl_dmrs_create(arena, &framing->link->ofdm, &framing->map, streams);
        s.count = symbols;
        for (size_t i = 0; i < symbols; i++)
            s.times[i] = (double)bl_symbol_time(&framing->map, i);
        s.pilots = framing->sizes.subcarriers / 2;
        s.noise_share = 0.5;
    } else {
        s.training = bl_framing_pilots(framing, arena);
        s.count = 1;
        s.times[0] = (double)(symbols - 1) / 2;
        s.pilots = framing->sizes.subcarriers;
        s.noise_share = 1 / (double)symbols;
    }
    if (framing->is_wide)
        s.values = BL_TAKE(arena, s.count * s.entries * s.pilots, float complex);
    s.lanes = BL_TAKE(arena, (framing->is_wide ? 1 : s.pilots) * s.entries, bl_lanes);
    return s;
}

static void read_tile(const bl_soundings *s, size_t tile, bl_elements received, int lanes)
{
    const int antennas = s->framing->link->channel.rx_antennas;
    if (s->dmrs) {
        bl_dmrs_divide(s->dmrs, tile, received, antennas, lanes, s->values);
    } else if (s->values) {
        bl_lane_strides where = {.lanes = lanes, .step = s->pilots};
        for (size_t lane = 0; lane < (size_t)lanes; lane++)
            where.starts[lane] = tile * BL_LANES + lane;
        bl_pilots_estimate(s->training, tile, received, antennas, s->lanes);
        s->kernels->scatter(&where, s->lanes, s->entries, s->values);
    } else {
        bl_pilots_estimate(s->training, tile, received, antennas, s->lanes + tile * s->entries);
    }
}

void bl_soundings_read(const bl_soundings *soundings, const bl_observation *observation)
{
    const bl_framing *framing = soundings->framing;
    if (soundings->dmrs)
        bl_dmrs_start(soundings->dmrs, observation->first_frame);
    for (size_t tile = 0; tile < framing->tiles; tile++) {
        const bl_symbols pilots = {
            .tile = tile, .content = BL_PILOTS, .count = framing->map.symbols[BL_PILOTS]};
        read_tile(soundings, tile, bl_frame_buffer_read(observation->received, pilots),
                  bl_framing_lanes(framing, observation->portion, tile));
    }
}
