#include "mimo/power.h"

#include <math.h>

/* Each round leaves out the gains that are too weak for the last round's level, which lowers it. */
void bl_waterfill(const double *gains, int count, double total, double *powers)
{
    double strongest = 0;
    for (int i = 0; i < count; i++)
        strongest = fmax(strongest, gains[i]);
    /* Depths count from the strongest gain's, so that a small total is not lost in rounding. */
    double depths[BL_MAX_ANTENNAS];
    for (int i = 0; i < count; i++)
        depths[i] = gains[i] == strongest ? 0 : 1 / gains[i] - 1 / strongest;

    double level = INFINITY;
    for (int round = 0; round < count; round++) {
        double sum = total;
        int used = 0;
        for (int i = 0; i < count; i++)
            if (depths[i] < level) {
                sum += depths[i];
                used++;
            }
        if (sum / used == level)
            break;
        level = sum / used;
    }
    for (int i = 0; i < count; i++)
        powers[i] = fmax(level - depths[i], 0);
}

static void scale_columns(const bl_reals *amplitudes, int rows, int columns, bl_lanes *matrix)
{
    for (int i = 0; i < rows * columns; i++)
        for (int lane = 0; lane < BL_LANES; lane++) {
            matrix[i].re.lane[lane] *= amplitudes[i % columns].lane[lane];
            matrix[i].im.lane[lane] *= amplitudes[i % columns].lane[lane];
        }
}

void bl_power_apply_shares(const bl_power *power, int antennas, bl_lanes *precoder)
{
    double sum = 0;
    for (int s = 0; s < power->count; s++)
        sum += power->shares[s];
    bl_reals amplitudes[BL_MAX_STREAMS];
    for (int s = 0; s < power->count; s++)
        for (int lane = 0; lane < BL_LANES; lane++)
            amplitudes[s].lane[lane] = (float)sqrt(power->count * power->shares[s] / sum);
    scale_columns(amplitudes, antennas, power->count, precoder);
}

void bl_power_apply_waterfilling(const bl_lanes *effective, int rx_antennas, int tx_antennas,
                                 int streams, double noise, int lanes, bl_lanes *precoder)
{
    bl_reals energies[BL_MAX_STREAMS] = {0}, amplitudes[BL_MAX_STREAMS] = {0};
    for (int i = 0; i < rx_antennas * streams; i++)
        bl_lanes_add_energy(&energies[i % streams], &effective[i]);
    for (int lane = 0; lane < lanes; lane++) {
        double gains[BL_MAX_STREAMS], powers[BL_MAX_STREAMS];
        for (int s = 0; s < streams; s++)
            gains[s] = energies[s].lane[lane] / noise;
        bl_waterfill(gains, streams, streams, powers);
        for (int s = 0; s < streams; s++)
            amplitudes[s].lane[lane] = (float)sqrt(powers[s]);
    }
    scale_columns(amplitudes, tx_antennas, streams, precoder);
}
