/* The correlation between the antennas of each side. */
#pragma once

#include "channel/model.h"

#include <complex.h>

/* Gives so many matrices of independent entries the model's correlation on both sides. */
void bl_correlate_antennas(const bl_channel_model *model, int count, float complex *h);
