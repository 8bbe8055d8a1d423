/* The air between several radios. Each hears the sum of the links that lead to it, and its own
 * noise. All have one clock, which counts samples from 0. What they hear does not depend on how
 * many samples are carried at a time. */
#pragma once

#include "air/air_link.h"
#include "air/air_radio.h"

/* The caller fills in the first block, and leaves the rest as zeros. */
typedef struct {
    double sample_rate;
    double longest_delay; /* in seconds; no link may ever have more */
    int radio_count, link_count;
    bl_air_radio *radios;
    bl_air_link *links;

    uint64_t samples; /* the clock */
    const bl_kernels *kernels;
} bl_air;

/* One radio's arrays for the next samples, with one for each antenna. An antenna that is not there
 * has NULL, and is then silent or deaf. */
typedef struct {
    const float complex *sent[BL_MAX_ANTENNAS];
    float complex *heard[BL_MAX_ANTENNAS];
} bl_radio_arrays;

/* Takes all the memory that the air needs. Returns false if the arena has run out. */
bool bl_air_start(bl_air *air, bl_arena *arena, const bl_kernels *kernels);

/* Brings all controls up to the clock, as carrying samples does. Returns the sample at which one of
 * them changes next. */
uint64_t bl_air_update(bl_air *air);

/* Moves the clock on by so many samples. `arrays` has an entry for each radio. */
void bl_air_carry(bl_air *air, const bl_radio_arrays *arrays, size_t samples);

/* Frees the traces of all the controls. */
void bl_air_free_traces(bl_air *air);
