/* A flat array of antennas, by the conventions of 3GPP TR 38.901.
 *
 * It lies in the y-z plane, with its rows along z and its columns along y. An azimuth counts from
 * the x axis towards y, and a zenith down from z. Antennas are numbered along each row, row after
 * row, and the second of each cross-polarised pair comes after all the first ones. */
#pragma once

#include <complex.h>

typedef enum { BL_TRANSMITTER, BL_RECEIVER, BL_SIDES } bl_side;

typedef enum { BL_ISOTROPIC, BL_SECTOR } bl_element_pattern;

/* In degrees. */
typedef struct {
    double azimuth, zenith;
} bl_direction_angles;

/* All zero is no array. */
typedef struct {
    int rows, columns, polarisations;
    double spacing[2]; /* in wavelengths: between columns, and between rows */
    bl_element_pattern element;
} bl_antenna_array;

/* The places that hold an antenna, or a cross-polarised pair. */
static inline int bl_array_places(const bl_antenna_array *array)
{
    return array->rows * array->columns;
}

/* The vector of length 1 that points in a direction. */
typedef struct {
    double x, y, z;
} bl_unit_vector;

bl_unit_vector bl_unit_vector_of(bl_direction_angles direction);

/* Writes the phase factor of a wave from this direction at each of the array's places. */
void bl_array_steer(const bl_antenna_array *array, bl_unit_vector direction, float complex *phases);

/* An element's gain in power, over its largest. The two sides' sectors face each other: the
 * transmitter's along x, and the receiver's against it. */
double bl_element_gain(const bl_antenna_array *array, bl_side side, bl_direction_angles direction);

/* An element's slant from the vertical, in radians. Pairs are at +45 and -45 degrees at the
 * transmitter, and at 0 and 90 at the receiver. */
double bl_element_slant(const bl_antenna_array *array, bl_side side, int polarisation);
