/* A cluster of a CDL channel between two arrays, as a sum of rays. Each ray has its own directions,
 * phases and Doppler shift. */
#pragma once

#include "channel/instants.h"
#include "channel/model.h"
#include "kernels/kernels.h"

/* The mean of |h|^2 that the elements' patterns and polarisations give one of the model's paths,
 * over all pairs of antennas. */
double bl_rays_mean_gain(const bl_channel_model *model, const bl_path *path);

/* Writes the path's matrix, with entries of unit mean power, as it was `age_seconds` before each of
 * the instants. */
void bl_rays_draw(const bl_channel_model *model, const bl_kernels *kernels, const bl_path *path,
                  bl_instants when, double age_seconds, float complex *h);
