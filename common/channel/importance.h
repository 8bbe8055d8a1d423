/* Proposals of a Rayleigh channel, which draw deep fades on purpose.
 *
 * A proposal changes only H's squared singular values, its spectrum. A component draws `strong` of
 * them at one scale and the rest at a smaller one. Each part is a Wishart spectrum, with the
 * degrees of freedom that the true distribution gives it when the parts are far apart.
 *
 * A link that uses only its best subchannels fails when the largest value is small, and then the
 * others crowd below it. A capped component draws the largest value from Gamma(Nt Nr) at its
 * scale, and the others' ratios to it from a Jacobi ensemble. */
#pragma once

#include "kernels/kernels.h"

enum { BL_PROPOSAL_COMPONENTS = 48, BL_DICTIONARY_COMPONENTS = 400, BL_MOST_SPREAD = 1000 };

/* Every fitted proposal gives the true distribution this share, so no weight exceeds its inverse.
 */
#define BL_TRUE_SHARE 0.1

typedef struct {
    double share;
    int strong;
    double strong_scale,
        weak_scale; /* variances; the true distribution is {strong 0, weak scale 1} */
    bool is_capped; /* then `strong` is 0, and `weak_scale` is the scale */
    int spread;     /* if capped: how hard the others are pushed from the largest */
} bl_component;

/* The share of an uncoded link's frames whose noise is biased too; see link/medium/noise_bias.h. */
#define BL_NOISE_SHARE 0.7

/* A mixture. The true distribution has whatever share is left. */
typedef struct {
    int count;
    bl_component components[BL_PROPOSAL_COMPONENTS];
    double noise_share;
    /* In a calibration only. */
    double explore;  /* the share that is spread evenly over the dictionary */
    double noise;    /* N0, which sets the dictionary's scales */
    int subchannels; /* that matter, so that the dictionary need not leave this many strong */
} bl_proposal;

/* A weight whose square would soon underflow counts as 0. */
static inline double bl_usable_weight(double weight)
{
    return weight > 1e-140 ? weight : 0;
}

/* H's sides, the shorter first. That one is at most BL_MAX_STREAMS. */
typedef struct {
    int n, m;
} bl_sides;

/* The sides of a matrix, with the shorter first. */
static inline bl_sides bl_sides_of(int rows, int columns)
{
    return rows < columns ? (bl_sides){.n = rows, .m = columns}
                          : (bl_sides){.n = columns, .m = rows};
}

/* Lists the components that a fit chooses from, and returns how many there are. */
int bl_dictionary(const bl_proposal *proposal, bl_sides sides,
                  bl_component components[BL_DICTIONARY_COMPONENTS]);

/* Writes the squared singular values that the proposal draws for frame draw.frame. */
void bl_proposal_spectrum(const bl_proposal *proposal, bl_sides sides, bl_draw draw,
                          double *spectrum);

/* The logarithm of the constant in a component's ratio. */
double bl_component_constant(const bl_component *component, bl_sides sides);

/* Each component's density at the spectrum, over the true distribution's. */
void bl_component_ratios(const bl_component *components, const double *constants, int count,
                         int length, const double *spectrum, double *ratios);

/* Gives true Rayleigh matrices (by rows) the proposal's spectra, and the weights that undo the
 * bias. A proposal that explores leaves the weights alone: its calibration works them out. */
void bl_proposal_apply(const bl_proposal *proposal, int rows, int columns, bl_draw draw, int frames,
                       float complex *h, double *weights);
