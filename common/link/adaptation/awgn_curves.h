/* What each modulation and coding scheme needs on a channel with only noise, as our own chain
 * measured it. */
#pragma once

#include "link/format.h"

/* The mutual information of a coded bit at which this share of the frames of a chosen format would
 * fail. */
double bl_needed_information(const bl_format *format, double error_rate);
