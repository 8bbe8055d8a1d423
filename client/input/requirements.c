#include "input/requirements.h"

#include "options/table.h"

#include <stdio.h>

/* clang-format off */
const bl_requirement bl_requirements[BL_REQUIREMENTS] = {
    /* table, kHz, blocks, MCS, layers, antennas, profile, Doppler, SNR */
    {1, 15,  25,  2, 1, 2,  "tdlb100", 400, -2.3},
    {1, 15,  25, 16, 1, 2,  "tdlc300", 100, 10.1},
    {1, 15,  25, 20, 1, 2,   "tdla30",  10, 12.3},
    {1, 15,  25,  2, 1, 4,  "tdlb100", 400, -5.8},
    {1, 15,  25, 16, 1, 4,  "tdlc300", 100,  6.2},
    {1, 15,  25, 20, 1, 4,   "tdla30",  10,  8.8},
    {1, 15,  25,  2, 2, 2,  "tdlb100", 400,  1.0},
    {1, 15,  25, 16, 2, 2,  "tdlc300", 100, 18.2},
    {1, 15,  25,  2, 2, 4,  "tdlb100", 400, -2.3},
    {1, 15,  25, 16, 2, 4,  "tdlc300", 100, 11.0},
    {1, 15,  25,  2, 4, 4,  "tdlb100", 400,  1.8},
    {1, 15,  25, 12, 4, 4,  "tdlc300", 100, 14.6},
    {2, 15,  52,  2, 1, 2,  "tdlb100", 400, -2.5},
    {2, 15,  52, 16, 1, 2,  "tdlc300", 100, 10.2},
    {2, 15,  52, 20, 1, 2,   "tdla30",  10, 12.2},
    {2, 15,  52,  2, 1, 4,  "tdlb100", 400, -6.0},
    {2, 15,  52, 16, 1, 4,  "tdlc300", 100,  6.3},
    {2, 15,  52, 20, 1, 4,   "tdla30",  10,  8.6},
    {2, 15,  52,  2, 2, 2,  "tdlb100", 400,  1.7},
    {2, 15,  52, 16, 2, 2,  "tdlc300", 100, 18.3},
    {2, 15,  52,  2, 2, 4,  "tdlb100", 400, -2.0},
    {2, 15,  52, 16, 2, 4,  "tdlc300", 100, 11.2},
    {3, 15, 106,  2, 1, 2,  "tdlb100", 400, -2.1},
    {3, 15, 106, 16, 1, 2,  "tdlc300", 100, 10.0},
    {3, 15, 106, 20, 1, 2,   "tdla30",  10, 12.4},
    {3, 15, 106,  2, 1, 4,  "tdlb100", 400, -5.5},
    {3, 15, 106, 16, 1, 4,  "tdlc300", 100,  6.2},
    {3, 15, 106, 20, 1, 4,   "tdla30",  10,  8.6},
    {3, 15, 106,  2, 2, 2,  "tdlb100", 400,  2.1},
    {3, 15, 106, 16, 2, 2,  "tdlc300", 100, 18.3},
    {3, 15, 106,  2, 2, 4,  "tdlb100", 400, -1.8},
    {3, 15, 106, 16, 2, 4,  "tdlc300", 100, 11.1},
    {4, 30,  24,  2, 1, 2,  "tdlb100", 400, -2.3},
    {4, 30,  24, 16, 1, 2,  "tdlc300", 100, 10.2},
    {4, 30,  24, 20, 1, 2,   "tdla30",  10, 12.8},
    {4, 30,  24,  2, 1, 4,  "tdlb100", 400, -5.6},
    {4, 30,  24, 16, 1, 4,  "tdlc300", 100,  6.4},
    {4, 30,  24, 20, 1, 4,   "tdla30",  10,  8.6},
    {4, 30,  24,  2, 2, 2,  "tdlb100", 400,  1.3},
    {4, 30,  24, 16, 2, 2,  "tdlc300", 100, 18.4},
    {4, 30,  24,  2, 2, 4,  "tdlb100", 400, -2.2},
    {4, 30,  24, 16, 2, 4,  "tdlc300", 100, 11.2},
    {4, 30,  24,  2, 4, 4,  "tdlb100", 400,  1.6},
    {4, 30,  24, 12, 4, 4,  "tdlc300", 100, 14.9},
    {5, 30,  51,  2, 1, 2,  "tdlb100", 400, -2.9},
    {5, 30,  51, 16, 1, 2,  "tdlc300", 100, 10.2},
    {5, 30,  51, 20, 1, 2,   "tdla30",  10, 12.5},
    {5, 30,  51,  2, 1, 4,  "tdlb100", 400, -6.0},
    {5, 30,  51, 16, 1, 4,  "tdlc300", 100,  6.4},
    {5, 30,  51, 20, 1, 4,   "tdla30",  10,  8.6},
    {5, 30,  51,  2, 2, 2,  "tdlb100", 400,  1.3},
    {5, 30,  51, 16, 2, 2,  "tdlc300", 100, 18.1},
    {5, 30,  51,  2, 2, 4,  "tdlb100", 400, -2.2},
    {5, 30,  51, 16, 2, 4,  "tdlc300", 100, 11.3},
    {6, 30, 106,  2, 1, 2,  "tdlb100", 400, -2.5},
    {6, 30, 106, 16, 1, 2,  "tdlc300", 100, 10.0},
    {6, 30, 106, 20, 1, 2,   "tdla30",  10, 12.4},
    {6, 30, 106,  2, 1, 4,  "tdlb100", 400, -5.8},
    {6, 30, 106, 16, 1, 4,  "tdlc300", 100,  6.3},
    {6, 30, 106, 20, 1, 4,   "tdla30",  10,  8.5},
    {6, 30, 106,  2, 2, 2,  "tdlb100", 400,  1.3},
    {6, 30, 106, 16, 2, 2,  "tdlc300", 100, 19.5},
    {6, 30, 106,  2, 2, 4,  "tdlb100", 400, -2.3},
    {6, 30, 106, 16, 2, 4,  "tdlc300", 100, 11.3},
    {7, 30, 273,  2, 1, 2,  "tdlb100", 400, -2.8},
    {7, 30, 273, 16, 1, 2,  "tdlc300", 100, 10.2},
    {7, 30, 273, 20, 1, 2,   "tdla30",  10, 13.0},
    {7, 30, 273,  2, 1, 4,  "tdlb100", 400, -5.8},
    {7, 30, 273, 16, 1, 4,  "tdlc300", 100,  6.5},
    {7, 30, 273, 20, 1, 4,   "tdla30",  10,  9.0},
    {7, 30, 273,  2, 2, 2,  "tdlb100", 400,  1.4},
    {7, 30, 273, 16, 2, 2,  "tdlc300", 100, 19.2},
    {7, 30, 273,  2, 2, 4,  "tdlb100", 400, -2.2},
    {7, 30, 273, 16, 2, 4,  "tdlc300", 100, 11.6},
    {7, 30, 273,  2, 4, 4,  "tdlb100", 400,  2.0},
    {7, 30, 273, 12, 4, 4,  "tdlc300", 100, 15.8},
};
/* clang-format on */

static bool set_number(bl_settings *settings, const char *name, int number, bl_error *error)
{
    char text[16];
    snprintf(text, sizeof text, "%d", number);
    return bl_config_setting(settings, name, text, error);
}

bool bl_requirement_settings(const bl_requirement *requirement, bl_settings *settings,
                             bl_error *error)
{
    const bl_requirement *r = requirement;
    char antennas[32];
    snprintf(antennas, sizeof antennas, "%dx%d", r->layers, r->rx_antennas);
    return bl_config_setting(settings, "scheme", "multiplexing", error) &&
           bl_config_setting(settings, "antennas", antennas, error) &&
           set_number(settings, "prbs", r->resource_blocks, error) &&
           set_number(settings, "subcarrier-spacing", 1000 * r->kilohertz, error) &&
           set_number(settings, "mcs", r->mcs, error) &&
           bl_config_setting(settings, "profile", r->profile, error) &&
           set_number(settings, "doppler", r->doppler, error) &&
           set_number(settings, "transmissions", 4, error);
}
