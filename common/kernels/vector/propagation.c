/* Expectation propagation, after Cespedes, Olmos, Sanchez-Fernandez and Perez-Cruz, "Expectation
 * Propagation Detection for High-Order High-Dimensional MIMO Systems".
 *
 * Each axis of each symbol is a real unknown, whose true prior is a few points. A Gaussian stands
 * in for that prior, which makes the joint posterior a Gaussian. A round takes each unknown's
 * cavity, which is what the channel and all the other priors say of it. It weighs the true points
 * by that, and moves the stand-in toward giving the same mean and variance. The last cavities give
 * the metrics.
 *
 * It is in double precision, since a cavity is the difference of two large precisions. */
#include "kernels/vector/doubles.h"

enum { MOST_UNKNOWNS = 2 * BL_MAX_LAYERS, MOST_LEVELS = 32 };

/* The density exp(shift x - precision x^2 / 2). */
typedef struct {
    vd precision, shift;
} gaussian;

typedef struct {
    int unknowns; /* 2 n is the real part of symbol n, and 2 n + 1 its imaginary part */
    vd noise;
    vd precision[MOST_UNKNOWNS][MOST_UNKNOWNS]; /* of the likelihood; the lower triangle */
    vd shift[MOST_UNKNOWNS];
    gaussian priors[MOST_UNKNOWNS], cavities[MOST_UNKNOWNS];
} problem;

INLINE vd vd_all(double value)
{
    return value - (vd){0};
}

INLINE vd vd_max(vd a, vd b)
{
    return vd_select(a > b, a, b);
}

/* exp(x) for x <= 0, as the 1024th power of a short series. It is good to 1e-4 of itself. */
INLINE vd exponential(vd x)
{
    const double lowest = -40; /* below which a point's weight cannot matter */
    const vd small = vd_max(x, vd_all(lowest)) * (1.0 / 1024);
    vd power = 1 + small * (1 + small * (0.5 + small * (1.0 / 6)));
    for (int i = 0; i < 10; i++)
        power *= power;
    return power;
}

/* The likelihood's precision is 2 R^H R / N0, as a real matrix. */
static void set_channel(problem *p, const bl_propagation *how, int lane)
{
    const double least_noise = 1e-9; /* of the channel's energy, so that the factors stay sound */
    const int size = how->layers;
    vd energy = vd_all(1e-30);
    for (int i = 0; i < size * size; i++) {
        const vz entry = widen_complex(&how->r[i], lane);
        if (i / size <= i % size)
            energy += inner(&entry, &entry, 1).re;
    }
    p->unknowns = 2 * size;
    p->noise = vd_max(vd_all(how->noise), least_noise * energy);
    for (int m = 0; m < size; m++)
        for (int n = 0; n <= m; n++) {
            vz sum = {0};
            for (int row = 0; row <= n; row++)
                sum = multiply_add(sum, conjugate(widen_complex(&how->r[row * size + m], lane)),
                                   widen_complex(&how->r[row * size + n], lane));
            sum = scaled(sum, 2 / p->noise);
            p->precision[2 * m][2 * n] = p->precision[2 * m + 1][2 * n + 1] = sum.re;
            p->precision[2 * m + 1][2 * n] = sum.im;
            p->precision[2 * m][2 * n + 1] = -sum.im;
        }
}

/* The likelihood's shift is 2 R^H y / N0. The first priors have an axis's true variance, 1/2. */
static void set_received(problem *p, const bl_propagation *how, const bl_lanes *y, int lane)
{
    for (int n = 0; n < how->layers; n++) {
        vz sum = {0};
        for (int row = 0; row <= n; row++)
            sum = multiply_add(sum, conjugate(widen_complex(&how->r[row * how->layers + n], lane)),
                               widen_complex(&y[row], lane));
        p->shift[2 * n] = 2 * sum.re / p->noise;
        p->shift[2 * n + 1] = 2 * sum.im / p->noise;
    }
    for (int i = 0; i < p->unknowns; i++)
        p->priors[i] = (gaussian){.precision = vd_all(2)};
}

/* Two sums at once, so that neither waits for the other. */
INLINE vd dot(const vd *a, const vd *b, int first, int end)
{
    vd even = {0}, odd = {0};
    int i = first;
    for (; i + 1 < end; i += 2) {
        even += a[i] * b[i];
        odd += a[i + 1] * b[i + 1];
    }
    return i < end ? even + odd + a[i] * b[i] : even + odd;
}

/* The posterior's precision is L L^T, so its covariance is M^T M, where M is the inverse of L. */
static void find_cavities(problem *p)
{
    const int n = p->unknowns;
    vd lower[MOST_UNKNOWNS][MOST_UNKNOWNS]; /* L, with the inverses of its diagonal */
    vd whitened[MOST_UNKNOWNS];             /* M times the posterior's shift */
    for (int j = 0; j < n; j++) {
        const vd pivot =
            p->precision[j][j] + p->priors[j].precision - dot(lower[j], lower[j], 0, j);
        lower[j][j] = 1 / vd_sqrt(vd_max(pivot, p->priors[j].precision));
        for (int i = j + 1; i < n; i++)
            lower[i][j] = (p->precision[i][j] - dot(lower[i], lower[j], 0, j)) * lower[j][j];
        whitened[j] =
            (p->shift[j] + p->priors[j].shift - dot(lower[j], whitened, 0, j)) * lower[j][j];
    }
    for (int j = 0; j < n; j++) {
        vd column[MOST_UNKNOWNS]; /* of M */
        column[j] = lower[j][j];
        for (int i = j + 1; i < n; i++)
            column[i] = -dot(lower[i], column, j, i) * lower[i][i];
        const vd precision = 1 / dot(column, column, j, n), mean = dot(column, whitened, j, n);
        p->cavities[j] =
            (gaussian){.precision = vd_max(precision - p->priors[j].precision, (vd){0}),
                       .shift = mean * precision - p->priors[j].shift};
    }
}

/* Writes the logarithm of each level's weight, by its label, and returns the largest. */
INLINE vd weigh_levels(const bl_alphabet *alphabet, gaussian cavity, vd *logarithms)
{
    vd largest = vd_all(-INFINITY);
    for (int label = 0; label < alphabet->levels; label++) {
        const double x = alphabet->amplitudes[label];
        logarithms[label] = x * (cavity.shift - 0.5 * x * cavity.precision);
        largest = vd_max(largest, logarithms[label]);
    }
    return largest;
}

/* A prior that would get a negative precision stays as it is. */
static void update_prior(const bl_propagation *how, gaussian cavity, gaussian *prior)
{
    const bl_alphabet *alphabet = how->alphabet;
    vd logarithms[MOST_LEVELS], total = {0}, sum = {0}, squares = {0};
    const vd largest = weigh_levels(alphabet, cavity, logarithms);
    for (int label = 0; label < alphabet->levels; label++) {
        const double x = alphabet->amplitudes[label];
        const vd weight = exponential(logarithms[label] - largest);
        total += weight;
        sum += x * weight;
        squares += x * x * weight;
    }
    const vd mean = sum / total;
    const vd precision = 1 / vd_max(squares / total - mean * mean, vd_all(how->least_variance));
    const gaussian wanted = {.precision = precision - cavity.precision,
                             .shift = mean * precision - cavity.shift};
    const vd step = vd_select(wanted.precision > 0, vd_all(how->step), (vd){0});
    prior->precision += step * (wanted.precision - prior->precision);
    prior->shift += step * (wanted.shift - prior->shift);
}

static void write_metrics(const bl_alphabet *alphabet, gaussian cavity, vd noise, int lane,
                          bl_reals *llrs)
{
    vd logarithms[MOST_LEVELS];
    weigh_levels(alphabet, cavity, logarithms);
    for (int mask = alphabet->levels / 2; mask; mask /= 2) {
        vd best[2] = {vd_all(-INFINITY), vd_all(-INFINITY)};
        for (int label = 0; label < alphabet->levels; label++)
            best[(label & mask) != 0] = vd_max(best[(label & mask) != 0], logarithms[label]);
        narrow(llrs++, lane, (best[0] - best[1]) * noise);
    }
}

void KERNEL(propagate)(const bl_propagation *how, const bl_lanes *y, size_t repeats, int frames,
                       bl_reals *llrs)
{
    const int axis_bits = how->alphabet->bits / 2;
    problem p;
    for (int lane = 0; lane < frames; lane += DOUBLES) {
        set_channel(&p, how, lane);
        for (size_t k = 0; k < repeats; k++) {
            set_received(&p, how, y + k * (size_t)how->layers, lane);
            find_cavities(&p);
            for (int round = 0; round < how->rounds; round++) {
                for (int i = 0; i < p.unknowns; i++)
                    update_prior(how, p.cavities[i], &p.priors[i]);
                find_cavities(&p);
            }
            for (int i = 0; i < p.unknowns; i++)
                write_metrics(how->alphabet, p.cavities[i], p.noise, lane,
                              llrs + k * how->out_stride + how->first_bits[i / 2] +
                                  i % 2 * axis_bits);
        }
    }
}
