/* With shares a_k on components of ratio r_k, the estimate's second moment is
 * E[errors^2 / sum a_k r_k] under the true distribution. That is convex in the shares. The failed
 * frames of all rounds estimate it, as draws from the mean of the rounds' proposals. */
#include "channel/calibration.h"

#include "base/arena.h"
#include "base/error.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_FADES = 3000, STEPS = 25, KEPT = BL_PROPOSAL_COMPONENTS / 2 };
static const double EXPLORED_SHARE = 0.3, WIDENED_SHARE = 0.25;

typedef struct {
    double spectrum[BL_MAX_STREAMS];
    double ratio; /* of the mean proposal */
    double mass;  /* errors / ratio: its part in the estimate */
} fade;

/* Components and what their ratios need. */
typedef struct {
    int count;
    bl_component
        components[BL_DICTIONARY_COMPONENTS + BL_CALIBRATION_ROUNDS * BL_PROPOSAL_COMPONENTS];
    double constants[BL_DICTIONARY_COMPONENTS + BL_CALIBRATION_ROUNDS * BL_PROPOSAL_COMPONENTS];
} mixture;

typedef struct {
    int fades, components;
    double *ratios; /* [component][fade], over the mean proposal's */
    double *squares, *floors,
        *pulls; /* by fade: mass^2, the true distribution's part, work space */
    double shares[BL_DICTIONARY_COMPONENTS];
} problem;

void bl_calibration_init(bl_calibration *calibration, bl_sides sides, uint64_t key, int frames,
                         bl_proposal first)
{
    calibration->sides = sides;
    calibration->key = key;
    calibration->frames = frames;
    calibration->rounds = 0;
    calibration->proposals[0] = first;
    calibration->proposals[0].explore = 1 - BL_TRUE_SHARE;
}

/* The dictionary comes first. Returns its size. */
static int mean_proposal(const bl_calibration *calibration, mixture *mean)
{
    const int words = bl_dictionary(calibration->proposals, calibration->sides, mean->components);
    mean->count = words;
    for (const bl_proposal *proposal = calibration->proposals;
         proposal < calibration->proposals + calibration->rounds; proposal++) {
        for (int k = 0; k < words; k++)
            mean->components[k].share += proposal->explore / words;
        for (int k = 0; k < proposal->count; k++)
            mean->components[mean->count++] = proposal->components[k];
    }
    for (int k = 0; k < mean->count; k++) {
        mean->components[k].share /= calibration->rounds;
        mean->constants[k] = bl_component_constant(&mean->components[k], calibration->sides);
    }
    return words;
}

static int by_falling_mass(const void *a, const void *b)
{
    const double first = ((const fade *)a)->mass, second = ((const fade *)b)->mass;
    return (first < second) - (first > second);
}

static int list_fades(const bl_calibration *calibration, const mixture *mean, fade *fades)
{
    int count = 0;
    for (int frame = 0; frame < calibration->rounds * calibration->frames; frame++) {
        if (calibration->errors[frame] == 0)
            continue;
        fade *f = &fades[count++];
        const bl_draw draw = {.key = calibration->key,
                              .frame = BL_CALIBRATION_FIRST_FRAME + (uint64_t)frame};
        double ratios[BL_COUNT(mean->constants)];
        bl_proposal_spectrum(&calibration->proposals[frame / calibration->frames],
                             calibration->sides, draw, f->spectrum);
        bl_component_ratios(mean->components, mean->constants, mean->count, calibration->sides.n,
                            f->spectrum, ratios);
        f->ratio = BL_TRUE_SHARE;
        for (int k = 0; k < mean->count; k++)
            f->ratio += mean->components[k].share * ratios[k];
        f->mass = calibration->errors[frame] / f->ratio;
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
            if (share > 0)
                for (int i = 0; i < p->fades; i++)
                    p->pulls[i] += share * ratios[i];
        }
        for (int i = 0; i < p->fades; i++)
            p->pulls[i] = p->squares[i] / (p->pulls[i] * p->pulls[i]);
        double sum = 0;
        for (ptrdiff_t k = 0; k < p->components; k++)
            if (p->shares[k] > 0)
                sum += p->shares[k] *= sqrt(dot(&p->ratios[k * p->fades], p->pulls, p->fades));
        if (sum > 0)
            for (int k = 0; k < p->components; k++)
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

/* A calibration seldom sees the mildest fades that still cause errors, and those get the largest
 * weights. So each component comes with a milder twin. */
static void add_with_twin(bl_proposal *proposal, bl_component c, double share, bl_sides sides)
{
    const double deviations = 1.5; /* of the logarithm of the weak part's energy */
    const double milder = exp(deviations / sqrt((sides.n - c.strong) * (sides.m - c.strong)));
    c.share = share * (1 - WIDENED_SHARE);
    proposal->components[proposal->count++] = c;
    proposal->components[proposal->count++] =
        (bl_component){.share = share * WIDENED_SHARE,
                       .strong = c.strong,
                       .strong_scale = fmin(1, c.strong_scale * sqrt(milder)),
                       .weak_scale = fmin(1, c.weak_scale * milder),
                       .is_capped = c.is_capped,
                       .spread = c.spread / 2};
}

bool bl_calibration_fit(bl_calibration *calibration)
{
    bl_arena arena = {0};
    mixture mean;
    calibration->rounds++;
    problem p = {.components = mean_proposal(calibration, &mean)};
    fade *fades = BL_TAKE(&arena, BL_COUNT(calibration->errors), fade);
    p.ratios = BL_TAKE(&arena, (size_t)MOST_FADES * BL_DICTIONARY_COMPONENTS, double);
    p.squares = BL_TAKE(&arena, MOST_FADES, double);
    p.floors = BL_TAKE(&arena, MOST_FADES, double);
    p.pulls = BL_TAKE(&arena, MOST_FADES, double);
    if (arena.failed) {
        bl_arena_release(&arena);
        return false;
    }
    p.fades = list_fades(calibration, &mean, fades);
    for (int i = 0; i < p.fades; i++) {
        double ratios[BL_DICTIONARY_COMPONENTS];
        bl_component_ratios(mean.components, mean.constants, p.components, calibration->sides.n,
                            fades[i].spectrum, ratios);
        for (ptrdiff_t k = 0; k < p.components; k++)
            p.ratios[k * p.fades + i] = ratios[k] * (1 / fades[i].ratio);
        p.squares[i] = pow(fades[i].mass / fades[0].mass, 2);
        p.floors[i] = fmax(BL_TRUE_SHARE / fades[i].ratio, 1e-60);
    }
    if (p.fades)
        for (int k = 0; k < p.components; k++)
            p.shares[k] = 1.0 / p.components;
    if (p.fades)
        for (int kept = 8 * KEPT; kept >= KEPT / 2; kept /= 2) {
            improve(&p);
            keep_largest(&p, BL_MAX(kept, KEPT));
        }
    bl_arena_release(&arena);

    bl_proposal *proposal = &calibration->proposals[calibration->rounds];
    *proposal = calibration->proposals[0];
    if (calibration->rounds == BL_CALIBRATION_ROUNDS || p.fades)
        proposal->explore = calibration->rounds < BL_CALIBRATION_ROUNDS ? EXPLORED_SHARE : 0;
    for (int k = 0; k < p.components; k++)
        if (p.shares[k] > 0)
            add_with_twin(proposal, mean.components[k],
                          p.shares[k] * (1 - BL_TRUE_SHARE - proposal->explore),
                          calibration->sides);
    return true;
}
