#include "ofdm/pilots.h"

#include <math.h>
#include <string.h>

static float complex pilot(int subcarrier, int subcarriers, int turns, int streams)
{
    const int chirp = subcarrier * subcarrier % (2 * subcarriers);
    return cexpf((float)(M_PI * ((double)chirp / subcarriers - 2.0 * turns / streams)) * I);
}

const bl_pilots *bl_pilots_create(bl_arena *arena, int count, int streams, int subcarriers,
                                  bool lanes_are_subcarriers)
{
    const int in_a_tile = lanes_are_subcarriers ? BL_LANES : 1,
              tiles = (subcarriers + in_a_tile - 1) / in_a_tile;
    bl_pilots *pilots = BL_TAKE(arena, 1, bl_pilots);
    bl_lanes *values = BL_TAKE(arena, (size_t)tiles * (size_t)streams, bl_lanes);
    if (arena->failed)
        return NULL;
    *pilots = (bl_pilots){.count = count, .streams = streams, .values = values};
    for (int k = 0; k < subcarriers; k++)
        for (int turns = 0; turns < streams; turns++) {
            bl_lanes *tile = &values[k / in_a_tile * streams + turns];
            if (lanes_are_subcarriers)
                bl_lanes_set(tile, k % BL_LANES, pilot(k, subcarriers, turns, streams));
            else
                bl_lanes_fill(tile, pilot(k, subcarriers, turns, streams));
        }
    return pilots;
}

static const bl_lanes *values_of(const bl_pilots *pilots, size_t tile)
{
    return pilots->values + tile * (size_t)pilots->streams;
}

void bl_pilots_send(const bl_pilots *pilots, const bl_kernels *kernels, size_t tile,
                    const bl_lanes *precoder, int antennas, int lanes, bl_elements out)
{
    int from[BL_MAX_STREAMS];
    const bl_transform beamform = {.rows = antennas,
                                   .columns = pilots->streams,
                                   .matrix = precoder,
                                   .from = from,
                                   .to = out.antennas};
    for (int p = 0; p < pilots->count; p++) {
        for (int s = 0; s < pilots->streams; s++)
            from[s] = p * s % pilots->streams;
        kernels->transform(&beamform, values_of(pilots, tile), 1, lanes,
                           bl_elements_from(out, (size_t)p).first);
    }
}

static void add_product(bl_lanes *restrict sum, const bl_lanes *restrict term,
                        const bl_lanes *restrict weight)
{
    for (int l = 0; l < BL_LANES; l++) {
        sum->re.lane[l] +=
            weight->re.lane[l] * term->re.lane[l] - weight->im.lane[l] * term->im.lane[l];
        sum->im.lane[l] +=
            weight->re.lane[l] * term->im.lane[l] + weight->im.lane[l] * term->re.lane[l];
    }
}

void bl_pilots_estimate(const bl_pilots *pilots, size_t tile, bl_elements received, int antennas,
                        bl_lanes *effective)
{
    const int streams = pilots->streams;
    bl_lanes weights[BL_MAX_STREAMS];
    for (int turns = 0; turns < streams; turns++)
        for (int l = 0; l < BL_LANES; l++) {
            const bl_lanes *value = values_of(pilots, tile) + turns;
            weights[turns].re.lane[l] = value->re.lane[l] / (float)pilots->count;
            weights[turns].im.lane[l] = -value->im.lane[l] / (float)pilots->count;
        }
    memset(effective, 0, (size_t)antennas * (size_t)streams * sizeof *effective);
    for (int p = 0; p < pilots->count; p++)
        for (int s = 0; s < streams; s++)
            for (int a = 0; a < antennas; a++)
                add_product(&effective[a * streams + s], bl_element(received, (size_t)p, a),
                            &weights[p * s % streams]);
}
