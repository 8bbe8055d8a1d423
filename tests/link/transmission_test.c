/* What the stages allow beyond one attempt in one format: payloads apart from their air time, soft
 * combining, a second format on the same link, and pilots anywhere in the frame. */
#include "link/medium/medium.h"
#include "link/receiver/receiver.h"
#include "link/transmitter/transmitter.h"
#include "support.h"

#include <math.h>
#include <string.h>

enum { MOST_BYTES = 128 };

typedef struct {
    bl_arena arena;
    bl_framing framing;
    bl_transmitter *tx;
    bl_medium *medium;
    bl_receiver *rx;
    bl_signals signals;
    uint8_t decoded[BL_LANES * MOST_BYTES];
} stages;

static stages stages_for(bl_framing framing)
{
    stages s = {.framing = framing};
    s.tx = bl_transmitter_create(&s.arena, best_kernels(), &framing);
    s.medium = bl_medium_create(&s.arena, best_kernels(), &framing);
    s.rx = bl_receiver_create(&s.arena, best_kernels(), &framing);
    s.signals = bl_signals_take(&s.arena, &framing.sizes, BL_LANES);
    ck_assert(!s.arena.failed);
    return s;
}

/* Returns the bit errors of one block. */
static double transmit(stages *s, const bl_transmission *block, float *soft)
{
    const atomic_bool cancel = false;
    const bl_signals *signals = &s->signals;
    const bl_reception reception = {.samples = signals->received,
                                    .effective = block->format->pilots ? NULL : signals->effective,
                                    .soft = soft};
    uint32_t errors[BL_LANES];
    bl_medium_draw(s->medium, (bl_fading_source){0}, block->air, signals);
    bl_transmitter_send(s->tx, block, signals->feedback, signals->precoders, signals->sent);
    bl_medium_carry(s->medium, (bl_fading_source){0}, block->air, signals);
    ck_assert(bl_receiver_receive(s->rx, block, reception, &cancel,
                                  (bl_frame_results){.errors = errors, .decoded = s->decoded}));
    double sum = 0;
    for (int frame = 0; frame < block->air.frames; frame++)
        sum += errors[frame];
    return sum;
}

START_TEST(a_payload_has_the_same_bits_at_any_time)
{
    const bl_link link = config_of("frame-bits=200 %s", _i ? "ofdm=wifi20" : "").link;
    const size_t bytes = bl_link_sizes(&link).bytes;
    stages s = stages_for(bl_link_framing(&link));
    const uint64_t numbers[] = {47, 20, 21, 47, 33};
    uint8_t first[BL_LANES * MOST_BYTES];
    bl_transmission block = bl_first_transmission(&link, (bl_batch){90, 20, BL_LANES}, NULL);
    ck_assert_double_eq(transmit(&s, &block, NULL), 0);
    memcpy(first, s.decoded, sizeof first);
    ck_assert_mem_ne(first, first + bytes, bytes);

    block.air = (bl_batch){80, 1000, BL_COUNT(numbers)};
    block.payloads.numbers = numbers;
    ck_assert_double_eq(transmit(&s, &block, NULL), 0);
    for (size_t i = 0; i < BL_COUNT(numbers); i++)
        ck_assert_mem_eq(s.decoded + i * bytes, first + (numbers[i] - 20) * bytes, bytes);
    bl_arena_release(&s.arena);
}
END_TEST

/* Combining attempts adds their SNRs, and uncoded BPSK then errs at Q(sqrt(2 SNR)). */
START_TEST(combined_attempts_err_as_one_of_their_summed_snr)
{
    enum { BLOCKS = 10, BITS = BLOCKS * BL_LANES * 1024 };
    const bl_link link =
        config_of("antennas=1x1 channel=awgn mod=bpsk code=none transmissions=3").link;
    stages s = stages_for(bl_link_framing(&link));
    float *soft = BL_TAKE(&s.arena, BL_LANES * s.framing.sizes.soft, float);
    const double snrs_db[] = {0, -6, 2};
    double errors[BL_COUNT(snrs_db)] = {0}, total_snr = 0;
    for (uint64_t first = 0; first < (uint64_t)BLOCKS * BL_LANES; first += BL_LANES) {
        bl_transmission block = bl_first_transmission(&link, (bl_batch){0, first, BL_LANES}, NULL);
        memset(soft, 0, BL_LANES * s.framing.sizes.soft * sizeof *soft);
        for (size_t attempt = 0; attempt < BL_COUNT(snrs_db); attempt++) {
            block.air = (bl_batch){snrs_db[attempt], first + 1000 * attempt, BL_LANES};
            errors[attempt] += transmit(&s, &block, soft);
        }
    }
    for (size_t attempt = 0; attempt < BL_COUNT(snrs_db); attempt++) {
        total_snr += pow(10, snrs_db[attempt] / 10);
        const double expected = BITS * erfc(sqrt(total_snr)) / 2;
        ck_assert_double_eq_tol(errors[attempt], expected, 5 * sqrt(expected));
    }
    bl_arena_release(&s.arena);
}
END_TEST

START_TEST(a_second_format_counts_as_a_link_of_its_own_would)
{
    const char *shared = _i ? "antennas=3x2 ofdm=wifi20 profile=tgn-b" : "antennas=3x2";
    const bl_link link = config_of("%s", shared).link;
    const bl_link other =
        config_of("%s streams=1 mod=256qam code=wifi-648 frame-bits=432 pilots=2", shared).link;
    stages mixed = stages_for(bl_framing_of(&link, &other.format)),
           own = stages_for(bl_link_framing(&other));
    const bl_transmission block = bl_first_transmission(&other, (bl_batch){12, 3, BL_LANES}, NULL);
    const double errors = transmit(&own, &block, NULL);
    ck_assert_double_gt(errors, 0);
    ck_assert_double_eq(transmit(&mixed, &block, NULL), errors);
    bl_arena_release(&mixed.arena);
    bl_arena_release(&own.arena);
}
END_TEST

/* The map moves the four pilots from the start to symbols 1, 2, 6 and 7. */
START_TEST(the_resource_map_alone_places_the_pilots)
{
    const bl_link link =
        config_of("pilots=4 frame-bits=1024 mod=4qam %s", _i ? "ofdm=wifi20" : "").link;
    bl_framing framing = bl_link_framing(&link);
    stages leading = stages_for(framing);
    const size_t data = framing.map.symbols[BL_DATA];
    framing.map = (bl_resource_map){0};
    bl_resource_map_append(&framing.map, BL_DATA, 1);
    bl_resource_map_append(&framing.map, BL_PILOTS, 2);
    bl_resource_map_append(&framing.map, BL_DATA, 3);
    bl_resource_map_append(&framing.map, BL_PILOTS, 2);
    bl_resource_map_append(&framing.map, BL_DATA, data - 4);
    stages scattered = stages_for(framing);
    const bl_transmission block = bl_first_transmission(&link, (bl_batch){90, 0, 5}, NULL);
    ck_assert_double_eq(transmit(&leading, &block, NULL), 0);
    ck_assert_double_eq(transmit(&scattered, &block, NULL), 0);

    const size_t was_at[] = {4, 0, 1, 5, 6, 7, 2, 3, 8};
    const size_t values = 5 * framing.sizes.sent / framing.sizes.symbols;
    for (size_t time = 0; time < BL_COUNT(was_at); time++)
        ck_assert_mem_eq(scattered.signals.sent + time * values,
                         leading.signals.sent + was_at[time] * values,
                         values * sizeof(float complex));
    bl_arena_release(&leading.arena);
    bl_arena_release(&scattered.arena);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_payload_has_the_same_bits_at_any_time, 0, 2);
    tcase_add_test(tests, combined_attempts_err_as_one_of_their_summed_snr);
    tcase_add_loop_test(tests, a_second_format_counts_as_a_link_of_its_own_would, 0, 2);
    tcase_add_loop_test(tests, the_resource_map_alone_places_the_pilots, 0, 2);
}
