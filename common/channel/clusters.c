#include "channel/clusters.h"

#include "base/error.h"

#include <assert.h>

#include "channel/clusters.inc"

#define CLUSTERS(table) .clusters = (table), .count = BL_COUNT(table)
#define SPREADS(departure_azimuth, departure_zenith, arrival_azimuth, arrival_zenith)              \
    .spreads = {{.azimuth = (departure_azimuth), .zenith = (departure_zenith)},                    \
                {.azimuth = (arrival_azimuth), .zenith = (arrival_zenith)}}

const bl_cdl_table *bl_cdl_table_at(int index)
{
    static const bl_cdl_table tables[BL_CDL_MODELS] = {
        {CLUSTERS(cdl_a), SPREADS(5, 3, 11, 3), .cross_polarisation_db = 10},
        {CLUSTERS(cdl_b), SPREADS(10, 3, 22, 7), .cross_polarisation_db = 8},
        {CLUSTERS(cdl_c), SPREADS(2, 3, 15, 7), .cross_polarisation_db = 7},
        {CLUSTERS(cdl_d), SPREADS(5, 3, 8, 3), .cross_polarisation_db = 11,
         .starts_with_line_of_sight = true},
        {CLUSTERS(cdl_e), SPREADS(5, 3, 11, 7), .cross_polarisation_db = 8,
         .starts_with_line_of_sight = true}};
    assert(index >= 0 && index < BL_CDL_MODELS);
    return &tables[index];
}

/* Table 7.5-3. */
double bl_ray_offset(int ray)
{
    static const double offsets[BL_CLUSTER_RAYS / 2] = {0.0447, 0.1413, 0.2492, 0.3715, 0.5129,
                                                        0.6797, 0.8844, 1.1481, 1.5195, 2.1551};
    return ray % 2 ? -offsets[ray / 2] : offsets[ray / 2];
}
