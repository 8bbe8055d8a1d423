#include "ofdm/dmrs.h"

#include "fec/gold.h"
#include "ofdm/slot.h"

enum { TILE_PILOTS = BL_LANES / 2 };

struct bl_dmrs {
    int layers, slots; /* the second are those of a radio frame */
    size_t symbols, pilots;
    size_t times[BL_MAX_DMRS];
    uint8_t *bits;
    float complex
        *values; /* [symbol][pilot], with an energy of 2, since half the subcarriers are empty */
};

bl_dmrs *bl_dmrs_create(bl_arena *arena, const bl_ofdm *ofdm, const bl_resource_map *map,
                        int layers)
{
    bl_dmrs *d = BL_TAKE(arena, 1, bl_dmrs);
    if (!d)
        return NULL;
    *d = (bl_dmrs){.layers = layers,
                   .slots = bl_slots_in_a_radio_frame(ofdm),
                   .symbols = map->symbols[BL_PILOTS],
                   .pilots = (size_t)ofdm->used / 2};
    for (size_t symbol = 0; symbol < d->symbols; symbol++)
        d->times[symbol] = bl_symbol_time(map, symbol);
    d->bits = BL_TAKE(arena, 2 * d->pilots, uint8_t);
    d->values = BL_TAKE(arena, d->symbols * d->pilots, float complex);
    return arena->failed ? NULL : d;
}

/* The cell's and the scrambler's identities are 0. */
void bl_dmrs_start(bl_dmrs *dmrs, uint64_t slot)
{
    const bl_dmrs *d = dmrs;
    for (size_t symbol = 0; symbol < d->symbols; symbol++) {
        const uint64_t time = BL_SLOT_SYMBOLS * (slot % (uint64_t)d->slots) + d->times[symbol];
        bl_gold_sequence((uint32_t)(time + 1) << 17, 2 * d->pilots, d->bits);
        float *parts = (float *)(d->values + symbol * d->pilots);
        for (size_t i = 0; i < 2 * d->pilots; i++)
            parts[i] = 1 - 2 * (float)d->bits[i];
    }
}

static float complex value_of(const bl_dmrs *d, size_t symbol, int layer, size_t pilot)
{
    const float complex value = d->values[symbol * d->pilots + pilot];
    return layer % 2 && pilot % 2 ? -value : value;
}

void bl_dmrs_send(const bl_dmrs *dmrs, const bl_kernels *kernels, size_t tile,
                  const bl_lanes *precoder, int antennas, int lanes, bl_elements out)
{
    const bl_dmrs *d = dmrs;
    const bl_transform beamform = {
        .rows = antennas, .columns = d->layers, .matrix = precoder, .to = out.antennas};
    for (size_t symbol = 0; symbol < d->symbols; symbol++) {
        bl_lanes layers[BL_MAX_SLOT_LAYERS];
        for (int layer = 0; layer < d->layers; layer++) {
            layers[layer] = (bl_lanes){0};
            for (int m = 0; m < lanes / 2; m++)
                bl_lanes_set(&layers[layer], 2 * m + layer / 2,
                             value_of(d, symbol, layer, tile * TILE_PILOTS + (size_t)m));
        }
        kernels->transform(&beamform, layers, 1, lanes, bl_elements_from(out, symbol).first);
    }
}

void bl_dmrs_divide(const bl_dmrs *dmrs, size_t tile, bl_elements received, int antennas, int lanes,
                    float complex *quotients)
{
    const bl_dmrs *d = dmrs;
    float complex *out = quotients + tile * TILE_PILOTS;
    for (size_t symbol = 0; symbol < d->symbols; symbol++)
        for (int antenna = 0; antenna < antennas; antenna++) {
            const bl_lanes *y = bl_element(received, symbol, antenna);
            for (int layer = 0; layer < d->layers; layer++, out += d->pilots)
                for (int m = 0; m < lanes / 2; m++) {
                    const float complex sent =
                        value_of(d, symbol, layer, tile * TILE_PILOTS + (size_t)m);
                    out[m] = bl_lanes_get(y, 2 * m + layer / 2) * conjf(sent) / 2;
                }
        }
}
