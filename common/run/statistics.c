#include "run/statistics.h"

#include <math.h>

/* The share of intervals that may miss the true value. */
static const double MISSED = 0.05;
/* If one frame holds more than this share of all errors, the interval is not trusted. */
static const double LARGEST_SHARE = 0.15;
static const double Z = 1.959964; /* the normal distribution's 97.5% quantile */
enum { FEW_EVENTS = 20 };

static void add_moments(bl_moments *moments, bl_moments more)
{
    moments->sum += more.sum;
    moments->squares += more.squares;
}

void bl_tally_add(bl_tally *tally, uint32_t errors, double weight)
{
    tally->frames++;
    if (!errors)
        return;
    const double weighted = weight * errors;
    tally->bit_errors += errors;
    tally->frame_errors++;
    add_moments(&tally->errors, (bl_moments){.sum = weighted, .squares = weighted * weighted});
    add_moments(&tally->failures, (bl_moments){.sum = weight, .squares = weight * weight});
    tally->largest = fmax(tally->largest, weighted);
}

void bl_tally_merge(bl_tally *tally, const bl_tally *other)
{
    tally->frames += other->frames;
    tally->bit_errors += other->bit_errors;
    tally->frame_errors += other->frame_errors;
    add_moments(&tally->errors, other->errors);
    add_moments(&tally->failures, other->failures);
    tally->largest = fmax(tally->largest, other->largest);
    tally->multiplications += other->multiplications;
    tally->iterations += other->iterations;
}

/* A quantile of the gamma distribution with this mean and variance, after Wilson and Hilferty. */
static double gamma_quantile(double mean, double variance, double z)
{
    const double spread = variance / mean / mean / 9;
    const double root = fmax(1 - spread + z * sqrt(spread), 0);
    return mean * root * root * root;
}

/* Fay and Feuer's interval for a weighted sum of rare events. With many it becomes the normal
 * interval. */
bl_estimate bl_gamma_interval(double sum, double variance, double next, double trials)
{
    const double student = 1 + 2.5 / trials + 24 / (trials * trials); /* about (t / z)^2 */
    return (bl_estimate){.value = sum,
                         .low = gamma_quantile(sum, variance * student, -Z),
                         .high = gamma_quantile(sum + next, variance * student + next * next, Z),
                         .standard_error = sqrt(variance)};
}

double bl_unseen_bound(double trials)
{
    return -expm1(log(MISSED) / trials);
}

double bl_doubt_after(double events)
{
    return FEW_EVENTS / (FEW_EVENTS + events - 1);
}

bl_estimate bl_estimate_complement(bl_estimate share)
{
    return (bl_estimate){.value = share.value > 1 ? 0 : 1 - share.value,
                         .low = fmax(1 - share.high, 0),
                         .high = fmax(1 - share.low, 0),
                         .standard_error = share.standard_error};
}

static bl_estimate estimate(bl_moments m, uint64_t frames, double next, double per_frame,
                            double heaviest)
{
    const double n = (double)frames, total = n * per_frame;
    if (!frames)
        return (bl_estimate){.value = NAN, .low = 0, .high = 1, .standard_error = NAN};
    if (m.sum == 0)
        return (bl_estimate){.value = 0,
                             .low = 0,
                             .high = fmin(heaviest * bl_unseen_bound(n), 1),
                             .standard_error = 0};
    const double variance =
        n > 1 ? fmax(m.squares - m.sum * m.sum / n, 0) * n / (n - 1) : m.squares;
    const double value = m.sum / total;
    const bl_estimate sum = bl_gamma_interval(m.sum, variance, next, n);
    /* Frames that all failed alike have no variance, and yet the next one may succeed. */
    return (bl_estimate){.value = value,
                         .low = fmin(sum.low, m.sum * pow(MISSED / 2, 1 / n)) / total,
                         .high = fmax(fmin(sum.high / total, 1), value),
                         .standard_error = sqrt(variance) / total};
}

/* The size of the event in which a random unit of the sum lies. */
static double typical_size(bl_moments m)
{
    return m.sum > 0 ? m.squares / m.sum : 0;
}

/* Failed frames for each effective event: 1 if all count alike, and more the longer the tail. */
static double unevenness(bl_moments m, uint64_t failed)
{
    return m.sum > 0 ? (double)failed * typical_size(m) / m.sum : 1;
}

/* Under a proposal, a run that has not met its heavy weights yet looks the more precise for it,
 * and so is the first to stop. A power-law tail of index 2/3, as fades give, holds about three
 * times the largest event beyond that event. */
static double unseen_tail(const bl_tally *tally, double heaviest)
{
    const double even = 1.5, uneven = 4;
    const double share = (unevenness(tally->errors, tally->frame_errors) - even) / (uneven - even);
    return heaviest > 1 ? 3 * fmax(fmin(share, 1), 0) * tally->largest : 0;
}

/* Error counts have a long tail, so the failed frames so far may all have been mild ones. After one
 * of them, the next is taken to be a ruined frame. With more, it tends to the size that was seen.
 */
bl_estimate bl_tally_ber(const bl_tally *tally, size_t frame_bits, double heaviest)
{
    const double failed = fmax((double)tally->frame_errors, 1), bits = (double)frame_bits;
    const double seen = typical_size(tally->errors),
                 ruined = bits / 2 * tally->failures.sum / failed;
    const double doubt = bl_doubt_after(failed);
    const double next = ruined > seen && seen > 0 ? seen * pow(ruined / seen, doubt) : seen;
    return estimate(tally->errors, tally->frames, fmax(next, unseen_tail(tally, heaviest)), bits,
                    heaviest);
}

bl_estimate bl_tally_fer(const bl_tally *tally, double heaviest)
{
    const double tail =
        tally->errors.sum > 0 ? unseen_tail(tally, heaviest) / tally->errors.sum : 0;
    const double next = fmax(typical_size(tally->failures), tail * tally->failures.sum);
    return estimate(tally->failures, tally->frames, next, 1, heaviest);
}

double bl_tally_effective_events(const bl_tally *tally)
{
    const bl_moments m = tally->errors;
    return m.squares > 0 ? m.sum / m.squares * m.sum : 0;
}

/* A mean is about normal once the sample is larger than its squared skewness (Cochran's rule). For
 * log-normal events of unevenness r that is r^3 failed frames, or r^2 effective events. */
bool bl_tally_is_dominated(const bl_tally *tally, bool noise_is_biased)
{
    const double r = unevenness(tally->errors, tally->frame_errors);
    const double enough = fmax(FEW_EVENTS, noise_is_biased ? r : 2 * r * r);
    return tally->frame_errors && (bl_tally_effective_events(tally) < enough ||
                                   tally->largest > LARGEST_SHARE * tally->errors.sum);
}

double bl_tally_precision(const bl_tally *tally, size_t frame_bits, double heaviest)
{
    if (tally->frame_errors < FEW_EVENTS || tally->errors.sum == 0)
        return INFINITY;
    const bl_estimate ber = bl_tally_ber(tally, frame_bits, heaviest);
    return fmax(ber.high - ber.value, ber.value - ber.low) / ber.value;
}
