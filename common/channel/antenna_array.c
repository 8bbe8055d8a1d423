#include "channel/antenna_array.h"

#include <math.h>

static const double DEGREE = M_PI / 180;

bl_unit_vector bl_unit_vector_of(bl_direction_angles direction)
{
    const double azimuth = direction.azimuth * DEGREE, zenith = direction.zenith * DEGREE;
    return (bl_unit_vector){
        .x = sin(zenith) * cos(azimuth), .y = sin(zenith) * sin(azimuth), .z = cos(zenith)};
}

void bl_array_steer(const bl_antenna_array *array, bl_unit_vector direction, float complex *phases)
{
    const float complex along = cexpf((float)(2 * M_PI * array->spacing[0] * direction.y) * I),
                        up = cexpf((float)(2 * M_PI * array->spacing[1] * direction.z) * I);
    phases[0] = 1;
    for (int place = 1; place < bl_array_places(array); place++)
        phases[place] = place < array->columns ? phases[place - 1] * along
                                               : phases[place - array->columns] * up;
}

/* Table 7.3-1: the gain falls by 3 dB at half of the beam's width, and by 30 dB at most. */
double bl_element_gain(const bl_antenna_array *array, bl_side side, bl_direction_angles direction)
{
    const double width = 65, deepest_db = 30;
    if (array->element == BL_ISOTROPIC)
        return 1;
    const double aside =
        remainder(direction.azimuth - (side == BL_RECEIVER ? 180 : 0), 360) / width;
    const double down = (fabs(remainder(direction.zenith, 360)) - 90) / width;
    return pow(10, -fmin(12 * (aside * aside + down * down), deepest_db) / 10);
}

double bl_element_slant(const bl_antenna_array *array, bl_side side, int polarisation)
{
    if (array->polarisations == 1)
        return 0;
    return DEGREE * (side == BL_TRANSMITTER ? 45 - 90 * polarisation : 90 * polarisation);
}
