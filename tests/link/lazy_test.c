/* Lazy metrics against the plain sphere decoder's full ones. */
#include "link/analysis.h"
#include "link/chain/chain.h"
#include "link/link.h"
#include "link/reception.h"
#include "support.h"

#include <math.h>
#include <string.h>

enum { BITS = 96, BYTES = BITS / 8, FRAMES = 6, MOST_STEPS = BITS + BL_MAX_CONSTRAINT };

/* The full metrics that the decoder saw last, by step and output. */
static bl_reals full[MOST_STEPS][BL_MAX_GENERATORS];

static void keep_metrics(const bl_decoding *d, uint32_t wanted, uint32_t *out)
{
    const size_t outputs = (size_t)d->trellis->outputs;
    for (size_t i = 0; i < (d->bits + (size_t)d->trellis->constraint - 1) * outputs; i++)
        full[i / outputs][i % outputs] = d->llrs[d->rows[i]];
    best_kernels()->viterbi_float(d, wanted, out);
}

static void all_in_floats(const bl_decoding *decoding, const bl_reals *scale, uint32_t *out)
{
    (void)scale;
    best_kernels()->viterbi_float(decoding, UINT32_MAX, out);
}

static void all_in_floats_and_kept(const bl_decoding *decoding, const bl_reals *scale,
                                   uint32_t *out)
{
    (void)scale;
    keep_metrics(decoding, UINT32_MAX, out);
}

/* Returns the failed frames. */
static int decode(const bl_kernels *kernels, const bl_link *link, double snr_db, uint8_t *decoded)
{
    const atomic_bool cancel = false;
    uint32_t errors[FRAMES];
    bl_arena arena = {0};
    ck_assert(bl_chain_run(bl_chain_create(&arena, kernels, link), (bl_fading_source){0},
                           (bl_batch){snr_db, 5, FRAMES}, NULL, &cancel,
                           (bl_frame_results){.errors = errors, .decoded = decoded}, NULL));
    bl_arena_release(&arena);
    int failed = 0;
    for (int frame = 0; frame < FRAMES; frame++)
        failed += errors[frame] > 0;
    return failed;
}

/* What a message's codeword pays under the full metrics, with a shift register of its own. */
static double path_cost(const bl_trellis *trellis, const uint8_t *message, int frame)
{
    double cost = 0;
    for (unsigned step = 0, state = 0; step < BITS + (unsigned)trellis->constraint - 1; step++) {
        const unsigned bit = step < BITS ? message[step / 8] >> (7 - step % 8) & 1 : 0;
        state = state >> 1 | bit << (trellis->constraint - 1);
        for (int j = 0; j < trellis->outputs; j++) {
            const double llr = full[step][j].lane[frame];
            cost += fmax(__builtin_parity(state & trellis->generators[j]) ? llr : -llr, 0);
        }
    }
    return cost;
}

static const char *const schemes[] = {"scheme=pc antennas=2x2",
                                      "scheme=pc antennas=3x3",
                                      "scheme=pc antennas=4x4",
                                      "scheme=pc antennas=6x6",
                                      "scheme=fp antennas=4x4",
                                      "scheme=fp antennas=5x6 precoder=optimized",
                                      "scheme=pp antennas=4x4 precoded=1,2,4",
                                      "scheme=pp-pc antennas=4x4 precoded=1,3",
                                      "scheme=plain antennas=3x3",
                                      "scheme=plain antennas=3x3 csi-bits=2 receiver=ml",
                                      "scheme=open-loop antennas=2x2",
                                      "scheme=open-loop antennas=2x1",
                                      "scheme=open-loop antennas=3x3"};

START_TEST(lazy_metrics_give_the_decisions_of_the_full_ones)
{
    static const char *const codes[] = {"rate=4/5", "code=5,7 rate=1/2", "rate=2/3", "code=none"};
    reseed(_i);
    const int modulations =
        strstr(schemes[_i], "optimized") ? BL_OPTIMIZED_MODULATIONS : BL_MODULATIONS;
    for (int modulation = 0; modulation < modulations; modulation++) {
        const bl_link lazy =
            config_of("%s mod=%s %s frame-bits=%d detector=sphere", schemes[_i],
                      bl_modulation_names[modulation], codes[(modulation + _i) % 4], BITS)
                .link;
        if (bl_search_for(&lazy, &lazy.format).size > 2e7)
            continue;
        bl_link plain = lazy;
        plain.detection.counting = true;
        ck_assert(bl_search_for(&lazy, &lazy.format).is_lazy &&
                  !bl_search_for(&plain, &plain.format).is_lazy);
        bl_kernels keeping = *best_kernels();
        keeping.viterbi = all_in_floats_and_kept;
        keeping.viterbi_float = keep_metrics;
        const double middle =
            3.5 * bl_modulation_bits(lazy.format.grouping.modulations[0]) + uniform();
        const double snrs[] = {2 * bl_modulation_bits(lazy.format.grouping.modulations[0]) - 12,
                               middle - 4, middle + 2, 70};
        for (size_t k = 0; k < BL_COUNT(snrs); k++) {
            uint8_t expected[FRAMES][BYTES], found[FRAMES][BYTES];
            const int failed = decode(&keeping, &plain, snrs[k], expected[0]);
            ck_assert(k == 0 ? failed == FRAMES : k < 3 || failed == 0);
            const bl_kernels *level = bl_kernels_level(below(3));
            bl_kernels floating = *best_kernels();
            floating.walk = level ? level->walk : floating.walk;
            floating.viterbi = all_in_floats;
            decode(&floating, &lazy, snrs[k], found[0]);
            const bl_trellis *trellis = &lazy.format.code.convolutional.trellis;
            for (int frame = 0; frame < FRAMES; frame++) {
                if (memcmp(expected[frame], found[frame], BYTES) == 0)
                    continue;
                ck_assert(bl_code_is_soft(&lazy.format.code));
                const double best = path_cost(trellis, expected[frame], frame);
                ck_assert_double_eq_tol(path_cost(trellis, found[frame], frame), best, 1e-5 * best);
            }
        }
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, lazy_metrics_give_the_decisions_of_the_full_ones, 0,
                        BL_COUNT(schemes));
}
