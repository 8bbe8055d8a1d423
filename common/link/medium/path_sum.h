/* H on the subcarriers, as the sum of the paths: each one's matrix times its response there. */
#pragma once

#include "channel/delay_line.h"
#include "link/framing.h"

/* The response of each path on each subcarrier, with the path's amplitude. */
typedef struct bl_path_responses bl_path_responses;

/* The whole responses are those to a steady tone, and the others are what a subcarrier gets of its
 * own symbol. Returns NULL if the arena is out of memory. */
bl_path_responses *bl_path_responses_create(bl_arena *arena, const bl_framing *framing,
                                            const bl_delay_line *line, bool are_whole);

/* The paths' matrices for one portion, as the sum takes them. */
typedef struct {
    const bl_path_responses *responses;
    bl_lanes *frames;      /* [path][entry], if the lanes hold frames */
    float complex *single; /* [entry][path], for a wide frame */
} bl_path_sum;

/* Takes room for the matrices. If the arena runs out of memory it sets arena->failed. */
bl_path_sum bl_path_sum_take(bl_arena *arena, const bl_path_responses *responses);

/* Takes a portion's matrices from those of its block, which are [path][frame][entry], with room for
 * BL_LANES frames. */
void bl_path_sum_start(const bl_path_sum *sum, const float complex *paths, bl_portion portion);

/* Writes H for the first `lanes` lanes of one tile. */
void bl_path_sum_tile(const bl_path_sum *sum, const bl_kernels *kernels, size_t tile, int lanes,
                      bl_lanes *h);
