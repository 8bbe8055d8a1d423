#include "channel/importance.h"

#include "channel/jacobi.h"
#include "mimo/svd.h"

#include <limits.h>
#include <math.h>

enum { MOST_ENTRIES = BL_MAX_STREAMS * (BL_MAX_ANTENNAS + BL_MAX_STREAMS) };

/* Ratios are held below e to this power. */
static const double LARGEST_EXPONENT = 400;

/* The dictionary's scales. No constellation fails above the first multiple of N0, and all do below
 * the second, over the longer side. */
static const double TOP_OVER_NOISE = 3e4, BOTTOM_OVER_NOISE = 0.1, HIGHEST_BOTTOM = 0.3;
/* Neighbouring scales are so many deviations of their block's log-energy apart, so that they
 * overlap. */
static const double WEAK_DEVIATIONS = 2, STRONG_DEVIATIONS = 3, CAPPED_DEVIATIONS = 1.5;
/* The steps grow by this factor until the dictionary fits. */
static const double COARSENING = 1.15;

static int add_ladders(const bl_proposal *proposal, bl_sides sides, double spacing,
                       bl_component *components)
{
    const double top = fmin(1, TOP_OVER_NOISE * proposal->noise),
                 bottom = fmin(HIGHEST_BOTTOM, BOTTOM_OVER_NOISE * proposal->noise / sides.m);
    int count = 0;
    for (int strong = 0; strong < proposal->subchannels; strong++) {
        /* A block's energy is the more sharply peaked, the more entries it has. */
        const double weak_step =
            spacing * fmin(1, WEAK_DEVIATIONS / sqrt((sides.n - strong) * (sides.m - strong)));
        const double strong_step =
            spacing * fmin(1, STRONG_DEVIATIONS / sqrt(strong * (sides.n + sides.m - strong)));
        const int most_strong_scales = strong ? INT_MAX : 1;
        for (int i = 0; i < most_strong_scales; i++) {
            const double strong_scale = i ? top * exp(-i * strong_step) : 1;
            const double first = fmin(top, strong ? strong_scale / 2 : 1) * exp(-weak_step / 2);
            if (first < bottom)
                break;
            for (int k = 0; first * exp(-k * weak_step) >= bottom; k++, count++)
                if (count < BL_DICTIONARY_COMPONENTS)
                    components[count] = (bl_component){.share = 0,
                                                       .strong = strong,
                                                       .strong_scale = strong_scale,
                                                       .weak_scale = first * exp(-k * weak_step)};
        }
    }
    if (proposal->subchannels == sides.n)
        return count;
    const double step = spacing * CAPPED_DEVIATIONS / sqrt(sides.n * sides.m);
    for (int spread = 0; spread <= 2 * sides.m; spread += 1 + spread / 2)
        for (int k = 0; top * exp(-k * step) >= bottom; k++, count++)
            if (count < BL_DICTIONARY_COMPONENTS)
                components[count] = (bl_component){.share = 0,
                                                   .strong = 0,
                                                   .strong_scale = 1,
                                                   .weak_scale = top * exp(-k * step),
                                                   .is_capped = true,
                                                   .spread = spread};
    return count;
}

int bl_dictionary(const bl_proposal *proposal, bl_sides sides,
                  bl_component components[BL_DICTIONARY_COMPONENTS])
{
    for (int attempt = 0;; attempt++) {
        const int count = add_ladders(proposal, sides, pow(COARSENING, attempt), components);
        if (count <= BL_DICTIONARY_COMPONENTS)
            return count;
    }
}

static bl_component choose(const bl_proposal *proposal, bl_sides sides, bl_draw draw)
{
    draw.purpose = BL_DRAW_COMPONENT;
    double u = bl_philox_uniform(draw, 0);
    if (u < proposal->explore) {
        bl_component all[BL_DICTIONARY_COMPONENTS];
        return all[(int)(u / proposal->explore * bl_dictionary(proposal, sides, all))];
    }
    u -= proposal->explore;
    for (int k = 0; k < proposal->count; k++) {
        u -= proposal->components[k].share;
        if (u < 0)
            return proposal->components[k];
    }
    return (bl_component){.weak_scale = 1};
}

/* The squared singular values of a Gaussian block, drawn from counter `first` on. */
static void wishart(int rows, int columns, double scale, bl_draw draw, int first, double *spectrum)
{
    double complex block[MOST_ENTRIES];
    draw.purpose = BL_DRAW_SPECTRUM;
    for (int i = 0; i < rows * columns; i++) {
        const uint32_t index = 2 * (uint32_t)(first + i);
        block[i] = sqrt(-log(bl_philox_uniform(draw, index))) *
                   cexp(2 * M_PI * I * bl_philox_uniform(draw, index + 1));
    }
    bl_svd(block, columns, rows, spectrum, NULL, NULL);
    for (int i = 0; i < rows; i++)
        spectrum[i] *= scale * spectrum[i];
}

/* Given the largest value, the true distribution of the others' ratios to it tends to this with a
 * spread of 0, as the fade deepens. */
static bl_jacobi ratio_ensemble(const bl_component *capped, bl_sides sides)
{
    return (bl_jacobi){.count = sides.n - 1, .a = sides.m - sides.n, .b = 2 + capped->spread};
}

static void draw_capped(const bl_component *c, bl_sides sides, bl_draw draw, double *spectrum)
{
    uint32_t index = 0;
    draw.purpose = BL_DRAW_SPECTRUM;
    spectrum[0] = c->weak_scale * bl_draw_gamma(sides.n * sides.m, draw, &index);
    bl_jacobi_draw(ratio_ensemble(c, sides), draw, &index, spectrum + 1);
    for (int i = 1; i < sides.n; i++)
        spectrum[i] *= spectrum[0];
}

void bl_proposal_spectrum(const bl_proposal *proposal, bl_sides sides, bl_draw draw,
                          double *spectrum)
{
    const bl_component c = choose(proposal, sides, draw);
    if (c.is_capped) {
        draw_capped(&c, sides, draw, spectrum);
        return;
    }
    const int strong_entries = c.strong * (sides.n + sides.m - c.strong);
    if (c.strong)
        wishart(c.strong, sides.n + sides.m - c.strong, c.strong_scale, draw, 0, spectrum);
    wishart(sides.n - c.strong, sides.m - c.strong, c.weak_scale, draw,
            strong_entries < 64 ? 64 : strong_entries, spectrum + c.strong);
}

static double log_factorial(int n)
{
    double product = 1;
    for (int i = 2; i <= n; i++)
        product *= i;
    return log(product);
}

/* An n x m block's spectrum in falling order has the density
 * prod (x_i - x_j)^2 prod x_i^(m - n) exp(-x_i / scale), over the exponential of this. */
static double log_normaliser(int n, int m, double scale)
{
    double sum = 0;
    for (int i = 0; i < n; i++)
        sum += m * log(scale) + log_factorial(i) + log_factorial(m - n + i);
    return sum;
}

double bl_component_constant(const bl_component *component, bl_sides sides)
{
    const int n = sides.n, m = sides.m, j = component->strong;
    if (component->is_capped)
        return log_normaliser(n, m, 1) - bl_log_gamma(n * m) - n * m * log(component->weak_scale) -
               bl_jacobi_log_normaliser(ratio_ensemble(component, sides));
    return log_normaliser(n, m, 1) - log_normaliser(j, n + m - j, component->strong_scale) -
           log_normaliser(n - j, m - j, component->weak_scale);
}

/* One way in which a component could have made the spectrum: which values were the strong ones. */
typedef struct {
    double strong_sum, weak_sum;
    double repulsion; /* prod (x_a / (x_a - x_b))^2 over strong a and weak b */
} partition;

static int list_partitions(const double *spectrum, int length, int strong, partition *partitions)
{
    int count = 0;
    for (unsigned set = 0; set < 1u << length; set++) {
        if (__builtin_popcount(set) != strong)
            continue;
        partition p = {.strong_sum = 0, .weak_sum = 0, .repulsion = 1};
        for (int a = 0; a < length; a++) {
            *(set >> a & 1 ? &p.strong_sum : &p.weak_sum) += spectrum[a];
            if (set >> a & 1)
                for (int b = 0; b < length; b++)
                    p.repulsion *= set >> b & 1 ? 1 : spectrum[a] / (spectrum[a] - spectrum[b]);
        }
        p.repulsion *= p.repulsion;
        partitions[count++] = p;
    }
    return count;
}

/* All that the ratio of a capped component depends on. */
typedef struct {
    double largest, sum;
    double log_gaps; /* sum of log(1 - x / largest) over the others */
} cap;

static cap find_cap(const double *spectrum, int length)
{
    int top = 0;
    for (int i = 1; i < length; i++)
        top = spectrum[i] > spectrum[top] ? i : top;
    cap found = {.largest = spectrum[top]};
    for (int i = 0; i < length; i++) {
        found.sum += spectrum[i];
        found.log_gaps += i == top ? 0 : log(fmax(1 - spectrum[i] / found.largest, 1e-300));
    }
    return found;
}

void bl_component_ratios(const bl_component *components, const double *constants, int count,
                         int length, const double *spectrum, double *ratios)
{
    partition partitions[70]; /* 8 choose 4 */
    const cap seen = find_cap(spectrum, length);
    int ways = 0;
    for (int k = 0; k < count; k++) {
        const bl_component *c = &components[k];
        if (k == 0 || c->strong != c[-1].strong)
            ways = list_partitions(spectrum, length, c->strong, partitions);
        if (c->is_capped) {
            ratios[k] = exp(fmin(constants[k] + seen.sum - seen.largest / c->weak_scale +
                                     c->spread * seen.log_gaps,
                                 LARGEST_EXPONENT));
            continue;
        }
        const double strong_rate = c->strong ? 1 - 1 / c->strong_scale : 0;
        const double weak_rate = 1 - 1 / c->weak_scale;
        ratios[k] = 0;
        for (const partition *p = partitions; p < partitions + ways; p++) {
            const double exponent =
                constants[k] + p->strong_sum * strong_rate + p->weak_sum * weak_rate;
            if (exponent > -100)
                ratios[k] += p->repulsion * exp(fmin(exponent, LARGEST_EXPONENT));
        }
    }
}

/* A Gaussian matrix's singular vectors are independent of its spectrum, so they can be kept.
 * LAPACK sees the matrix transposed, which changes nothing here. */
static void replace_spectrum(float complex *h, int rows, int columns, const double *spectrum)
{
    const int n = rows < columns ? rows : columns;
    double complex a[MOST_ENTRIES], u[MOST_ENTRIES], v_adjoint[MOST_ENTRIES];
    double old[BL_MAX_STREAMS];
    for (int i = 0; i < rows * columns; i++)
        a[i] = h[i];
    bl_svd(a, columns, rows, old, u, v_adjoint);
    for (int row = 0; row < rows; row++)
        for (int column = 0; column < columns; column++) {
            double complex sum = 0;
            for (int i = 0; i < n; i++)
                sum += u[i * columns + column] * sqrt(spectrum[i]) * v_adjoint[row * n + i];
            *h++ = (float complex)sum;
        }
}

void bl_proposal_apply(const bl_proposal *proposal, int rows, int columns, bl_draw draw, int frames,
                       float complex *h, double *weights)
{
    const bl_sides sides = bl_sides_of(rows, columns);
    double constants[BL_PROPOSAL_COMPONENTS], ratios[BL_PROPOSAL_COMPONENTS], true_share = 1;
    for (int k = 0; k < proposal->count; k++) {
        constants[k] = bl_component_constant(&proposal->components[k], sides);
        true_share -= proposal->components[k].share;
    }
    for (int f = 0; f < frames; f++, draw.frame++, h += (ptrdiff_t)rows * columns) {
        double spectrum[BL_MAX_STREAMS] = {0}, ratio = true_share;
        bl_proposal_spectrum(proposal, sides, draw, spectrum);
        replace_spectrum(h, rows, columns, spectrum);
        if (proposal->explore > 0)
            continue;
        bl_component_ratios(proposal->components, constants, proposal->count, sides.n, spectrum,
                            ratios);
        for (int k = 0; k < proposal->count; k++)
            ratio += proposal->components[k].share * ratios[k];
        weights[f] = bl_usable_weight(1 / ratio);
    }
}
