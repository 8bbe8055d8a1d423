#include "ofdm/pilots.h"

#include <math.h>
#include <string.h>

static float complex pilot(const bl_pilots *pilots, int subcarrier, int p, int stream)
{
    const int chirp = subcarrier * subcarrier % (2 * pilots->subcarriers);
    const int turns = p * stream % pilots->streams;
    return cexpf(
        (float)(M_PI * ((double)chirp / pilots->subcarriers - 2.0 * turns / pilots->streams)) * I);
}

void bl_pilots_send(const bl_pilots *pilots, const bl_kernels *kernels, int subcarrier,
                    const bl_lanes *precoder, int antennas, int frames, bl_elements out)
{
    const bl_transform beamform = {
        .rows = antennas, .columns = pilots->streams, .matrix = precoder, .to = out.antennas};
    for (int p = 0; p < pilots->count; p++) {
        bl_lanes symbols[BL_MAX_STREAMS];
        for (int s = 0; s < pilots->streams; s++)
            bl_lanes_fill(&symbols[s], pilot(pilots, subcarrier, p, s));
        kernels->transform(&beamform, symbols, 1, frames, bl_elements_from(out, (size_t)p).first);
    }
}

void bl_pilots_estimate(const bl_pilots *pilots, int subcarrier, bl_elements received, int antennas,
                        bl_lanes *effective)
{
    memset(effective, 0, (size_t)antennas * (size_t)pilots->streams * sizeof *effective);
    for (int p = 0; p < pilots->count; p++)
        for (int s = 0; s < pilots->streams; s++) {
            const float complex weight =
                conjf(pilot(pilots, subcarrier, p, s)) / (float)pilots->count;
            for (int a = 0; a < antennas; a++)
                bl_lanes_add_product(&effective[a * pilots->streams + s],
                                     bl_element(received, (size_t)p, a), weight);
        }
}
