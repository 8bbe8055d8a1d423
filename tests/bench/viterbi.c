/* Prints the Mbit/s of three K = 7 decoders on 1024-bit frames of noise, as JSON. Ours and libfec's
 * include the traceback; VOLK has only a forward pass. */
#include "fec/viterbi.h"
#include "base/log.h"
#include "fec/interleaver.h"
#include "run/embedded.h"

#include <fec.h>
#include <stdio.h>
#include <string.h>
#include <volk/volk.h>

enum { BITS = 1024, STEPS = BITS + 6, LENGTH = 2 * STEPS, STATES = 64 };

static bl_viterbi *ours;
static bl_reals llrs[LENGTH + 1];
static _Alignas(64) unsigned char symbols[LENGTH], branches[STATES];
static void *libfec;

/* Each returns the frames that it decoded. */
static int decode_ours(void)
{
    uint32_t bits[BITS];
    bl_viterbi_decode(ours, llrs, 1, BL_LANES, bits);
    return BL_LANES;
}

static int decode_volk(void)
{
    static _Alignas(64) unsigned char metrics[2][STATES], decisions[STEPS * STATES / 8];
    memset(metrics, 31, sizeof metrics);
    metrics[0][0] = 0;
    volk_8u_x4_conv_k7_r2_8u(metrics[1], metrics[0], symbols, decisions, BITS, STEPS - BITS,
                             branches);
    return 1;
}

static int decode_libfec(void)
{
    unsigned char bytes[BITS / 8];
    init_viterbi27(libfec, 0);
    update_viterbi27_blk(libfec, symbols, STEPS);
    chainback_viterbi27(libfec, bytes, BITS, 0);
    return 1;
}

static double rate_of(int (*decode)(void))
{
    const double start = bl_now();
    double frames = 0;
    while (bl_now() < start + 0.3)
        for (int i = 0; i < 20; i++)
            frames += decode();
    return frames * BITS / (bl_now() - start) / 1e6;
}

int main(void)
{
    const bl_convolutional code = {{7, 2, {0133, 0171}}, 1, {1, 1}};
    bl_arena arena = {0};
    bl_error error;
    uint32_t places[LENGTH];
    const bl_kernels *kernels = bl_start_kernels(&error);
    if (!kernels)
        return 1;
    bl_interleaver_fill(places, LENGTH, 1, 1, 2);
    ours = bl_viterbi_create(&arena, kernels, &code, BITS, places, LENGTH);
    libfec = create_viterbi27(BITS);
    kernels->add_gaussians((bl_draw){.key = 1}, 0, LENGTH / 2, 3, BL_LANES, (bl_lanes *)llrs);
    for (int i = 0; i < LENGTH; i++)
        symbols[i] = (unsigned char)(128 + 8 * llrs[i].lane[0]);
    for (unsigned i = 0; i < STATES; i++)
        branches[i] = __builtin_parity(2 * (i % 32) & (i < 32 ? V27POLYA : V27POLYB)) ? 255 : 0;
    const double rates[] = {rate_of(decode_ours), rate_of(decode_volk), rate_of(decode_libfec)};
    printf("{\"beamlink\": %.1f, \"volk\": %.1f, \"libfec\": %.1f}\n", rates[0], rates[1],
           rates[2]);
    delete_viterbi27(libfec);
    bl_arena_release(&arena);
    return 0;
}
