/* The base station's requirements for the uplink shared channel, from 3GPP TS 38.104 V15.19.0,
 * tables 8.2.1.2-1 to -7. The rows for 8 receive antennas are not here. */
#pragma once

#include "options/settings.h"

/* At its SNR, a receiver must reach this share of the most throughput. */
#define BL_REQUIRED_SHARE 0.7

typedef struct {
    int table; /* the last number of its name */
    int kilohertz, resource_blocks, mcs, layers, rx_antennas;
    const char *profile;
    int doppler;
    double snr_db;
} bl_requirement;

enum { BL_REQUIREMENTS = 76 };

extern const bl_requirement bl_requirements[BL_REQUIREMENTS];

/* Adds the options of a requirement's link to the settings, without its SNR. */
bool bl_requirement_settings(const bl_requirement *requirement, bl_settings *settings,
                             bl_error *error);
