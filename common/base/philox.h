/* Philox4x32-10 (Salmon, Moraes, Dror and Shaw), the source of every random draw. */
#pragma once

#include <stdint.h>

#define BL_PHILOX_MULTIPLIER_0 0xD2511F53u
#define BL_PHILOX_MULTIPLIER_1 0xCD9E8D57u
#define BL_PHILOX_KEY_STEP_0 0x9E3779B9u
#define BL_PHILOX_KEY_STEP_1 0xBB67AE85u
#define BL_PHILOX_ROUNDS 10

/* Part of every counter. Stored results depend on these values, so only append. */
typedef enum {
    BL_DRAW_KEY,
    BL_DRAW_BITS,
    BL_DRAW_PADDING,
    BL_DRAW_FADING,
    BL_DRAW_NOISE,
    BL_DRAW_STALE_FADING,
    BL_DRAW_ESTIMATE,
    BL_DRAW_COMPONENT,
    BL_DRAW_SPECTRUM,
    BL_DRAW_INTERLEAVER,
    BL_DRAW_CELL_NOISE,
    BL_DRAW_NOISY_SUBSPACE,
    BL_DRAW_SINUSOIDS,
    BL_DRAW_RAYS,
} bl_purpose;

/* The counters (index, purpose, frame's low half, frame's high half) under one key. */
typedef struct {
    uint64_t key;
    bl_purpose purpose;
    uint64_t frame;
} bl_draw;

/* Writes the four random words of the draw's counter with this index. */
void bl_philox(bl_draw draw, uint32_t index, uint32_t out[4]);

/* A random number that is uniform in (0, 1), from the draw's counter with this index. */
double bl_philox_uniform(bl_draw draw, uint32_t index);

/* The key of all draws at one SNR. */
uint64_t bl_philox_key(uint64_t seed, double snr_db);
