/* Around the middle of its delays the channel's correlation is real. So the equations are solved in
 * real numbers, and the weights then get the phases of that middle delay. */
#include "ofdm/smoother.h"

#include "base/error.h"
#include "base/linear.h"

#include <math.h>
#include <string.h>

/* Where a subcarrier is, counted from the first one of a band. */
typedef struct {
    int frequency, group;
} position;

/* All that a band's weights depend on. Unused entries are zero, so that two can be compared as
 * bytes. */
typedef struct {
    size_t pilot_count, subcarrier_count;
    position pilots[BL_MOST_SMOOTHED], subcarriers[BL_LANES];
} surroundings;

typedef struct {
    surroundings where;
    size_t bands; /* that have them */
    bl_lanes *weights;
} shared_filter;

struct bl_smoother {
    bl_smoother_spec spec;
    size_t filter_count;
    shared_filter *filters;
    bl_band_filter *bands;
    double *factor;
};

static position position_of(const bl_smoother_spec *spec, size_t subcarrier, size_t origin)
{
    return (position){.frequency = bl_ofdm_frequency(&spec->ofdm, (int)subcarrier) -
                                   bl_ofdm_frequency(&spec->ofdm, (int)origin),
                      .group = (int)(subcarrier / spec->group) - (int)(origin / spec->group)};
}

/* Takes the pilots around the band, from the groups that it touches. Returns the first of them. */
static size_t survey(const bl_smoother_spec *spec, size_t band, surroundings *where)
{
    const size_t origin = band * BL_LANES, count = BL_MIN(BL_LANES, spec->subcarriers - origin);
    const size_t lowest = origin / spec->group * spec->group / spec->pilot_step;
    const size_t end =
        BL_MIN(((origin + count - 1) / spec->group + 1) * spec->group, spec->subcarriers) /
        spec->pilot_step;
    const size_t pilots = BL_MIN(BL_MOST_SMOOTHED, end - lowest),
                 middle = (origin + count / 2) / spec->pilot_step;
    const size_t first = BL_MIN(BL_MAX(middle, lowest + pilots / 2) - pilots / 2, end - pilots);
    *where = (surroundings){.pilot_count = pilots, .subcarrier_count = count};
    for (size_t i = 0; i < pilots; i++)
        where->pilots[i] =
            position_of(spec, spec->first_pilot + (first + i) * spec->pilot_step, origin);
    for (size_t i = 0; i < count; i++)
        where->subcarriers[i] = position_of(spec, origin + i, origin);
    return first;
}

bl_smoother *bl_smoother_create(bl_arena *arena, const bl_smoother_spec *spec)
{
    const size_t bands = (spec->subcarriers + BL_LANES - 1) / BL_LANES;
    bl_smoother *s = BL_TAKE(arena, 1, bl_smoother);
    if (!s)
        return NULL;
    *s = (bl_smoother){.spec = *spec,
                       .filters = BL_TAKE(arena, bands, shared_filter),
                       .bands = BL_TAKE(arena, bands, bl_band_filter),
                       .factor =
                           BL_TAKE(arena, (size_t)BL_MOST_SMOOTHED * BL_MOST_SMOOTHED, double)};
    if (arena->failed)
        return NULL;
    for (size_t band = 0; band < bands; band++) {
        surroundings where;
        const size_t first = survey(spec, band, &where);
        shared_filter *filter = s->filters;
        while (filter->bands && memcmp(&filter->where, &where, sizeof where) != 0)
            filter++;
        if (!filter->bands) {
            *filter = (shared_filter){.where = where,
                                      .weights = BL_TAKE(arena, where.pilot_count, bl_lanes)};
            s->filter_count++;
        }
        filter->bands++;
        s->bands[band] = (bl_band_filter){
            .first = first, .count = where.pilot_count, .weights = filter->weights};
    }
    return arena->failed ? NULL : s;
}

static double correlation(const bl_smoother_spec *spec, position a, position b)
{
    if (a.frequency == b.frequency)
        return 1;
    const double angle = M_PI * (a.frequency - b.frequency) * spec->ofdm.spacing *
                         (spec->delays[1] - spec->delays[0]);
    return a.group == b.group ? (1 - spec->rough_share) * (angle != 0 ? sin(angle) / angle : 1) : 0;
}

static void factorize(const bl_smoother *s, const surroundings *where, double power, double noise)
{
    const size_t count = where->pilot_count;
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j <= i; j++) {
            /* A second channel doubles the correlation where the signs agree, and cancels it
             * elsewhere. */
            const double channels = !s->spec.is_shared ? 1 : (i - j) % 2 ? 0 : 2;
            s->factor[i * count + j] =
                channels * power * correlation(&s->spec, where->pilots[i], where->pilots[j]) +
                (i == j ? noise : 0);
        }
    bl_cholesky(s->factor, count);
}

/* Returns this subcarrier's weights times its correlations. */
static double solve(const bl_smoother *s, const shared_filter *filter, int lane)
{
    const surroundings *where = &filter->where;
    const position own = where->subcarriers[lane];
    const double turn = -M_PI * s->spec.ofdm.spacing * (s->spec.delays[0] + s->spec.delays[1]);
    double correlations[BL_MOST_SMOOTHED], weights[BL_MOST_SMOOTHED], explained = 0;
    for (size_t i = 0; i < where->pilot_count; i++)
        weights[i] = correlations[i] = correlation(&s->spec, own, where->pilots[i]);
    bl_cholesky_solve(s->factor, where->pilot_count, weights);
    for (size_t i = 0; i < where->pilot_count; i++) {
        const double angle = turn * (own.frequency - where->pilots[i].frequency);
        bl_lanes_set(&filter->weights[i], lane, (float complex)(weights[i] * cexp(I * angle)));
        explained += weights[i] * correlations[i];
    }
    return explained;
}

double bl_smoother_design(bl_smoother *smoother, double power, double noise)
{
    double explained = 0;
    for (size_t i = 0; i < smoother->filter_count; i++) {
        const shared_filter *filter = &smoother->filters[i];
        factorize(smoother, &filter->where, power, noise);
        for (int lane = 0; lane < (int)filter->where.subcarrier_count; lane++)
            explained += (double)filter->bands * solve(smoother, filter, lane);
    }
    return explained / (double)smoother->spec.subcarriers;
}

bl_band_filter bl_smoother_band(const bl_smoother *smoother, size_t band)
{
    return smoother->bands[band];
}
