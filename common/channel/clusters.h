/* The tables of 3GPP's clustered delay lines, CDL-A to CDL-E. */
#pragma once

#include "channel/antenna_array.h"

#include <stdbool.h>

enum { BL_CLUSTER_RAYS = 20, BL_CDL_MODELS = 5 };

typedef struct {
    double delay; /* in units of the RMS delay spread */
    double power_db;
    bl_direction_angles directions[BL_SIDES]; /* in which it leaves, and from which it arrives */
} bl_cluster;

typedef struct {
    const bl_cluster *clusters;
    int count;
    bool starts_with_line_of_sight;        /* which is one ray */
    bl_direction_angles spreads[BL_SIDES]; /* of each cluster's rays */
    double cross_polarisation_db;          /* how much weaker the other polarisation arrives */
} bl_cdl_table;

/* One of the models, counting from 0 for CDL-A. */
const bl_cdl_table *bl_cdl_table_at(int index);

/* How many spreads a ray lies from its cluster's middle. */
double bl_ray_offset(int ray);
