#include "run/drop_statistics.h"

#include "link/framing.h"

#include <math.h>

const char *const bl_ratio_names[BL_RATIOS] = {"failed_frames", "failed_firsts", "lost_payloads",
                                               "wrong_bits",    "used_repeats",  "missed_bits"};

static void count(bl_ratio *ratio, double part, double whole)
{
    ratio->part += part;
    ratio->whole += whole;
    ratio->open_part += part;
    ratio->open_whole += whole;
}

bool bl_drop_tally_add(bl_drop_tally *tally, const bl_link *link, bl_attempt frame, uint32_t errors)
{
    const int attempts = frame.attempts;
    const int repeats = bl_link_has_harq(link) ? link->harq.transmissions - 1 : 0;
    const bool has_failed = errors > 0, is_finished = !has_failed || attempts == repeats;
    count(&tally->ratios[BL_FAILED_FRAMES], has_failed, 1);
    const size_t most_bits = link->format.frame_bits, delivered = has_failed ? 0 : frame.frame_bits;
    count(&tally->ratios[BL_MISSED_BITS], (double)(most_bits - delivered), (double)most_bits);
    if (attempts == 0)
        count(&tally->ratios[BL_FAILED_FIRSTS], has_failed, 1);
    if (attempts == 0 && bl_link_adapts(link)) {
        tally->by_mcs[frame.choice.mcs]++;
        tally->by_streams[frame.choice.streams - 1]++;
    }
    if (is_finished) {
        count(&tally->ratios[BL_LOST_PAYLOADS], has_failed, 1);
        count(&tally->ratios[BL_WRONG_BITS], errors, (double)frame.frame_bits);
        count(&tally->ratios[BL_USED_REPEATS], attempts, repeats);
    }
    return is_finished && has_failed;
}

static void close_ratio(bl_ratio *r)
{
    r->part_squares += r->open_part * r->open_part;
    r->products += r->open_part * r->open_whole;
    r->whole_squares += r->open_whole * r->open_whole;
    r->open_part = r->open_whole = 0;
}

void bl_drop_tally_close(bl_drop_tally *tally)
{
    for (int kind = 0; kind < BL_RATIOS; kind++)
        close_ratio(&tally->ratios[kind]);
}

void bl_drop_tally_merge(bl_drop_tally *tally, const bl_drop_tally *later)
{
    for (int kind = 0; kind < BL_RATIOS; kind++) {
        bl_ratio *r = &tally->ratios[kind];
        const bl_ratio *more = &later->ratios[kind];
        r->part += more->part;
        r->whole += more->whole;
        r->open_part += more->open_part;
        r->open_whole += more->open_whole;
        r->part_squares += more->part_squares;
        r->products += more->products;
        r->whole_squares += more->whole_squares;
    }
    for (int mcs = 0; mcs < BL_MOST_MCS; mcs++)
        tally->by_mcs[mcs] += later->by_mcs[mcs];
    for (int i = 0; i < BL_MAX_STREAMS; i++)
        tally->by_streams[i] += later->by_streams[i];
}

/* The share of a drop that one fade may take: half a Doppler period, and all of a payload's
 * attempts. */
static double share_of_a_fade(const bl_link *link)
{
    double frames = fmax(link->harq.transmissions, 1);
    if (bl_link_moves(link)) {
        const bl_framing framing = bl_link_framing(link);
        frames += 0.5 / link->channel.doppler /
                  ((double)framing.sizes.symbols * bl_framing_symbol_seconds(&framing));
    }
    return fmin(frames / BL_DROP_FRAMES, 1);
}

/* For a rate up to a half. As with frames, the upper end allows for one more event. Where most
 * drops have had none, those seen so far may all have been mild, and that event tends to a whole
 * fade. */
static bl_estimate estimate_low_rate(bl_ratio r, double drops, double fade_share)
{
    const double value = r.part / r.whole, ruined = fade_share * r.whole / drops;
    if (r.part == 0)
        return (bl_estimate){.value = 0, .low = 0, .high = bl_unseen_bound(drops / fade_share)};
    const double scatter =
        r.part_squares - 2 * value * r.products + value * value * r.whole_squares;
    const double least =
        0.25 * r.part * (1 - value); /* drops that all went alike still leave some doubt */
    const double variance = fmax(scatter * drops / (drops - 1), least);

    const double seen = r.part_squares / r.part, events = r.part / seen;
    const double doubt = fmax(1 - events / drops, 0) * bl_doubt_after(events);
    const double next = ruined > seen ? seen * pow(ruined / seen, doubt) : seen;
    const bl_estimate sum =
        bl_gamma_interval(r.part, variance, fmax(next - r.part / drops, 0), drops);
    return (bl_estimate){.value = value,
                         .low = sum.low / r.whole,
                         .high = fmin(sum.high / r.whole, 1),
                         .standard_error = sqrt(variance) / r.whole};
}

bl_estimate bl_drop_tally_rate(const bl_drop_tally *tally, const bl_link *link, bl_ratio_kind kind)
{
    const double drops = ceil(tally->ratios[BL_FAILED_FRAMES].whole / BL_DROP_FRAMES);
    bl_ratio r = tally->ratios[kind];
    close_ratio(&r);
    if (r.whole == 0 || drops < 2)
        return (bl_estimate){.value = r.whole > 0 ? r.part / r.whole : NAN,
                             .low = 0,
                             .high = 1,
                             .standard_error = NAN};
    if (2 * r.part <= r.whole)
        return estimate_low_rate(r, drops, share_of_a_fade(link));
    const bl_ratio rest = {.part = r.whole - r.part,
                           .whole = r.whole,
                           .part_squares = r.whole_squares - 2 * r.products + r.part_squares,
                           .products = r.whole_squares - r.products,
                           .whole_squares = r.whole_squares};
    bl_estimate rate =
        bl_estimate_complement(estimate_low_rate(rest, drops, share_of_a_fade(link)));
    rate.value = r.part / r.whole;
    return rate;
}
