/* Prints the nanoseconds that each stage takes for an information bit, on one thread, as JSON,
 * and the sphere decoder's multiplications.
 *   bench-stages [OPTION OF RUN...]    with one --snr */
#include "base/log.h"
#include "link/medium/medium.h"
#include "link/receiver/receiver.h"
#include "link/transmitter/transmitter.h"
#include "options/arguments.h"
#include "options/config.h"
#include "options/reader.h"
#include "options/table.h"
#include "run/embedded.h"

enum { FADING, TRANSMITTER, CHANNEL, DETECTOR, VITERBI, STAGES };
static const char *const names[] = {"fading", "transmitter", "channel", "detector", "viterbi"};

static const bl_kernels *kernels;
static double seconds[STAGES], lap_start, multiplications;

static void lap(int stage)
{
    const double now = bl_now();
    seconds[stage] += now - lap_start;
    lap_start = now;
}

/* The decoder's first kernel marks where detection ends. */
static void timed_range(const bl_reals *values, size_t count, int frames, bl_reals *least,
                        bl_reals *most)
{
    lap(DETECTOR);
    kernels->magnitude_range(values, count, frames, least, most);
}

static void timed_viterbi(const bl_decoding *decoding, const bl_reals *scale, uint32_t *out)
{
    kernels->viterbi(decoding, scale, out);
    lap(VITERBI);
}

static double run_stages(const bl_link *link, double snr_db, bl_arena *arena)
{
    const bl_framing framing = bl_link_framing(link);
    bl_kernels timed = *kernels;
    timed.magnitude_range = timed_range;
    timed.viterbi = timed_viterbi;
    bl_transmitter *tx = bl_transmitter_create(arena, kernels, &framing);
    bl_receiver *rx = bl_receiver_create(arena, &timed, &framing);
    bl_medium *medium = bl_medium_create(arena, kernels, &framing);
    uint32_t errors[BL_LANES];
    uint64_t counted[BL_LANES];
    const bl_signals s = bl_signals_take(arena, &framing.sizes, BL_LANES);
    const bl_reception reception = {.samples = s.received,
                                    .effective = framing.sizes.effective ? s.effective : NULL};
    const atomic_bool cancel = false;
    const double end = (lap_start = bl_now()) + 1;
    bl_batch batch = {snr_db, 0, BL_LANES};
    if (arena->failed)
        return 0;
    for (; lap_start < end; batch.first_frame += BL_LANES) {
        const bl_transmission transmission = bl_first_transmission(link, batch, NULL);
        bl_medium_draw(medium, (bl_fading_source){0}, batch, &s);
        lap(FADING);
        bl_transmitter_send(tx, &transmission, s.feedback, s.precoders, s.sent);
        lap(TRANSMITTER);
        bl_medium_carry(medium, (bl_fading_source){0}, batch, &s);
        lap(CHANNEL);
        bl_receiver_receive(rx, &transmission, reception, &cancel,
                            (bl_frame_results){.errors = errors, .multiplications = counted});
        for (int lane = 0; lane < BL_LANES; lane++)
            multiplications += (double)counted[lane];
        lap(bl_code_is_soft(&link->format.code) ? VITERBI : DETECTOR);
    }
    return (double)batch.first_frame * (double)link->format.frame_bits;
}

int main(int argc, char **argv)
{
    const bl_flag_table *const tables[] = {&bl_link_flags, &bl_plan_flags, NULL};
    bl_arguments arguments;
    bl_config config;
    bl_error error;
    const bool ok = bl_arguments_parse(&arguments, argc - 1, argv + 1, tables, &error) &&
                    bl_config_from_settings(&config, &arguments.settings, &error) &&
                    (kernels = bl_start_kernels(&error));
    bl_settings_free(&arguments.settings);
    if (!ok) {
        bl_log("%s", error.text);
        return BL_BAD_INPUT;
    }
    bl_arena arena = {0};
    const double bits = run_stages(&config.link, config.plan.snr_db[0], &arena);
    bl_arena_release(&arena);
    printf("{\"kernels\": \"%s\"", kernels->name);
    for (int stage = 0; stage < STAGES; stage++)
        printf(", \"%s\": %.3f", names[stage], 1e9 * seconds[stage] / bits);
    const bl_frame_sizes sizes = bl_link_sizes(&config.link);
    const size_t metrics =
        bl_code_is_soft(&config.link.format.code) ? 2 * sizes.padded_bits : sizes.uses;
    printf(", \"mults_per_metric\": %.4g}\n",
           multiplications * (double)config.link.format.frame_bits / bits / (double)metrics);
    return BL_DONE;
}
