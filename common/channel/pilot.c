/* With shares a_k on components of ratio r_k, the estimate's second moment is
 * E[errors^2 / sum a_k r_k] under the true law. That is convex in the shares. The failed frames of
 * all rounds estimate it, as draws from the mean of the rounds' laws. */
#include "channel/pilot.h"

#include "base/arena.h"
#include "base/error.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_FADES = 3000, STEPS = 25, KEPT = BL_LAW_COMPONENTS / 2 };
static const double EXPLORED_SHARE = 0.3, WIDENED_SHARE = 0.25;

typedef struct {
    double spectrum[BL_MAX_ANTENNAS];
    double ratio; /* of the mean law */
    double mass;  /* errors / ratio: its part in the estimate */
} fade;

/* Components and what their ratios need. */
typedef struct {
    int count;
    bl_component components[BL_DICTIONARY_COMPONENTS + BL_PILOT_ROUNDS * BL_LAW_COMPONENTS];
    double constants[BL_DICTIONARY_COMPONENTS + BL_PILOT_ROUNDS * BL_LAW_COMPONENTS];
} mixture;

typedef struct {
    int fades, components;
    double *ratios;                   /* [component][fade], over the mean law's */
    double *squares, *floors, *pulls; /* by fade: mass^2, the true law's part, work space */
    double shares[BL_DICTIONARY_COMPONENTS];
} problem;

void bl_pilot_init(bl_pilot *pilot, bl_sides sides, uint64_t key, int frames, bl_law first)
{
    pilot->sides = sides;
    pilot->key = key;
    pilot->frames = frames;
    pilot->rounds = 0;
    pilot->laws[0] = first;
    pilot->laws[0].explore = 1 - BL_TRUE_SHARE;
}

/* The dictionary comes first. Returns its size. */
static int mean_law(const bl_pilot *pilot, mixture *mean)
{
    const int words = bl_dictionary(pilot->laws, pilot->sides, mean->components);
    mean->count = words;
    for (const bl_law *law = pilot->laws; law < pilot->laws + pilot->rounds; law++) {
        for (int k = 0; k < words; k++)
            mean->components[k].share += law->explore / words;
        for (int k = 0; k < law->count; k++)
            mean->components[mean->count++] = law->components[k];
    }
    for (int k = 0; k < mean->count; k++) {
        mean->components[k].share /= pilot->rounds;
        mean->constants[k] = bl_component_constant(&mean->components[k], pilot->sides);
    }
    return words;
}

static int by_falling_mass(const void *a, const void *b)
{
    const double first = ((const fade *)a)->mass, second = ((const fade *)b)->mass;
    return (first < second) - (first > second);
}

static int list_fades(const bl_pilot *pilot, const mixture *mean, fade *fades)
{
    int count = 0;
    for (int frame = 0; frame < pilot->rounds * pilot->frames; frame++) {
        if (pilot->errors[frame] == 0)
            continue;
        fade *f = &fades[count++];
        const bl_draw draw = {.key = pilot->key, .frame = BL_PILOT_FIRST_FRAME + (uint64_t)frame};
        double ratios[BL_COUNT(mean->constants)];
        bl_law_spectrum(&pilot->laws[frame / pilot->frames], pilot->sides, draw, f->spectrum);
        bl_component_ratios(mean->components, mean->constants, mean->count, pilot->sides.n,
                            f->spectrum, ratios);
        f->ratio = BL_TRUE_SHARE;
        for (int k = 0; k < mean->count; k++)
            f->ratio += mean->components[k].share * ratios[k];
        f->mass = pilot->errors[frame] / f->ratio;
    }
    qsort(fades, (size_t)count, sizeof *fades, by_falling_mass);
    return BL_MIN(count, MOST_FADES);
}

/* Four sums side by side. BLAS would round differently on each machine and number of threads. */
static double dot(const double *a, const double *b, int length)
{
    double sums[4] = {0};
    int i = 0;
    for (; i + 4 <= length; i += 4)
        for (int j = 0; j < 4; j++)
            sums[j] += a[i + j] * b[i + j];
    for (; i < length; i++)
        sums[0] += a[i] * b[i];
    return sums[0] + sums[1] + sums[2] + sums[3];
}

/* Multiplies each share by the root of its gradient, which never raises the second moment. */
static void improve(problem *p)
{
    for (int step = 0; step < STEPS; step++) {
        memcpy(p->pulls, p->floors, (size_t)p->fades * sizeof *p->pulls);
        for (ptrdiff_t k = 0; k < p->components; k++) {
            const double share = p->shares[k], *ratios = &p->ratios[k * p->fades];
            for (int i = 0; share > 0 && i < p->fades; i++)
                p->pulls[i] += share * ratios[i];
        }
        for (int i = 0; i < p->fades; i++)
            p->pulls[i] = p->squares[i] / (p->pulls[i] * p->pulls[i]);
        double sum = 0;
        for (ptrdiff_t k = 0; k < p->components; k++)
            if (p->shares[k] > 0)
                sum += p->shares[k] *= sqrt(dot(&p->ratios[k * p->fades], p->pulls, p->fades));
        for (int k = 0; k < p->components && sum > 0; k++)
            p->shares[k] /= sum;
    }
}

static void keep_largest(problem *p, int kept)
{
    int ranks[BL_DICTIONARY_COMPONENTS] = {0};
    for (int k = 0; k < p->components; k++)
        for (int other = 0; other < p->components; other++)
            ranks[k] +=
                other < k ? p->shares[other] >= p->shares[k] : p->shares[other] > p->shares[k];
    for (int k = 0; k < p->components; k++)
        if (ranks[k] >= kept)
            p->shares[k] = 0;
}

/* A pilot seldom sees the mildest fades that still cause errors, and those get the largest weights.
 * So each component comes with a milder twin. */
static void add_with_twin(bl_law *law, bl_component c, double share, bl_sides sides)
{
    const double milder = exp(1.5 / sqrt((sides.n - c.strong) * (sides.m - c.strong)));
    c.share = share * (1 - WIDENED_SHARE);
    law->components[law->count++] = c;
    law->components[law->count++] = (bl_component){
        share * WIDENED_SHARE,          c.strong,    fmin(1, c.strong_scale * sqrt(milder)),
        fmin(1, c.weak_scale * milder), c.is_capped, c.spread / 2};
}

bool bl_pilot_fit(bl_pilot *pilot)
{
    bl_arena arena = {0};
    mixture mean;
    pilot->rounds++;
    problem p = {.components = mean_law(pilot, &mean)};
    fade *fades = BL_TAKE(&arena, BL_COUNT(pilot->errors), fade);
    p.ratios = BL_TAKE(&arena, (size_t)MOST_FADES * BL_DICTIONARY_COMPONENTS, double);
    p.squares = BL_TAKE(&arena, MOST_FADES, double);
    p.floors = BL_TAKE(&arena, MOST_FADES, double);
    p.pulls = BL_TAKE(&arena, MOST_FADES, double);
    if (arena.failed) {
        bl_arena_release(&arena);
        return false;
    }
    p.fades = list_fades(pilot, &mean, fades);
    for (int i = 0; i < p.fades; i++) {
        double ratios[BL_DICTIONARY_COMPONENTS];
        bl_component_ratios(mean.components, mean.constants, p.components, pilot->sides.n,
                            fades[i].spectrum, ratios);
        for (ptrdiff_t k = 0; k < p.components; k++)
            p.ratios[k * p.fades + i] = ratios[k] * (1 / fades[i].ratio);
        p.squares[i] = pow(fades[i].mass / fades[0].mass, 2);
        p.floors[i] = fmax(BL_TRUE_SHARE / fades[i].ratio, 1e-60);
    }
    for (int k = 0; k < p.components && p.fades; k++)
        p.shares[k] = 1.0 / p.components;
    for (int kept = 8 * KEPT; kept >= KEPT / 2 && p.fades; kept /= 2) {
        improve(&p);
        keep_largest(&p, BL_MAX(kept, KEPT));
    }
    bl_arena_release(&arena);

    bl_law *law = &pilot->laws[pilot->rounds];
    *law = pilot->laws[0];
    if (pilot->rounds == BL_PILOT_ROUNDS || p.fades)
        law->explore = pilot->rounds < BL_PILOT_ROUNDS ? EXPLORED_SHARE : 0;
    for (int k = 0; k < p.components; k++)
        if (p.shares[k] > 0)
            add_with_twin(law, mean.components[k], p.shares[k] * (1 - BL_TRUE_SHARE - law->explore),
                          pilot->sides);
    return true;
}
