/* What each modulation and coding scheme needs on a channel with only noise, as our own chain
 * measured it. */
#pragma once

#include "link/framing.h"

/* The SNR in dB at which this share of the frames of a chosen format would fail, if all their
 * symbols had that SNR. */
double bl_awgn_snr_db(const bl_framing *framing, double error_rate);
