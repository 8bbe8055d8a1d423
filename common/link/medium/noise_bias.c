/* Stored results are deepened under this same distribution, so its constants must stay. */
#include "link/medium/noise_bias.h"

#include "channel/importance.h"
#include "link/matrices.h"
#include <math.h>
#include <string.h>

/* Mean excess energies. An error needs about ln(1 / BER), which the second covers to 1e-20. */
static const double SYMBOL_EXCESS = 2, VECTOR_EXCESS = 10;
/* Errors that need more than this energy add nothing to any rate that a double can hold squared. */
static const double MOST_LEAST_ENERGY = 300;

/* A frame meets lower energies in this many dimensions often enough without help. */
static double least_energy(int size)
{
    return size + 2 * sqrt(size);
}

static double complex entry_of(const bl_lanes *entry, int lane)
{
    return __builtin_complex((double)entry->re.lane[lane], (double)entry->im.lane[lane]);
}

static double energy_of(double complex value)
{
    return creal(value) * creal(value) + cimag(value) * cimag(value);
}

/* A vector is what one search decides. Streams that interfere share their noise too. */
static void list_vectors(bl_noise_bias *bias, bool streams_interfere)
{
    const bl_layout *layout = &bias->layout;
    int count = 0;
    memset(bias->sizes, 0, sizeof bias->sizes);
    for (int g = 0; g < layout->group_count; g++)
        for (int v = 0; v < layout->groups[g].vectors; v++, count += !streams_interfere)
            for (int u = 0; u < layout->groups[g].size; u++) {
                const int cell = layout->groups[g].cells[v][u];
                bias->vector_of[cell] = count;
                bias->sizes[count]++;
                bias->symbols[cell].group = g;
                bias->symbols[cell].vector = v;
                bias->symbols[cell].column = u;
            }
    bias->vectors = streams_interfere ? 1 : count;
}

static void find_basis(bl_noise_bias *bias, const float complex *effective)
{
    const int antennas = bias->antennas, streams = bias->layout.streams;
    bl_matrices_to_lanes(effective, (size_t)antennas * (size_t)streams, bias->frames, bias->basis);
    bias->kernels->qr(bias->basis, antennas, streams, bias->frames, bias->adjoint, bias->triangle);
    for (int a = 0; a < antennas; a++)
        for (int s = 0; s < streams; s++) {
            bl_lanes *entry = &bias->basis[a * streams + s];
            *entry = bias->adjoint[s * antennas + a];
            for (int l = 0; l < bias->frames; l++)
                entry->im.lane[l] = -entry->im.lane[l];
        }
}

/* What a unit step of the symbol adds to its vector's cells. Returns the energy of that. */
static double symbol_direction(const bl_noise_bias *bias, int symbol, int lane,
                               double complex direction[BL_MOST_CELLS])
{
    const bl_group *group = &bias->layout.groups[bias->symbols[symbol].group];
    const int v = bias->symbols[symbol].vector, streams = bias->layout.streams;
    memset(direction, 0, (size_t)bias->cells * sizeof *direction);
    direction[symbol] = 1e-100; /* so that even a dead stream has a direction */
    for (int u = 0; u < group->size; u++) {
        const int cell = group->cells[v][u], stream = cell % streams;
        const double complex sent =
            group->phases[v][u] * group->generator[u * group->size + bias->symbols[symbol].column];
        for (int s = 0; s <= stream; s++)
            if (bias->vector_of[cell - stream + s] == bias->vector_of[symbol])
                direction[cell - stream + s] +=
                    entry_of(&bias->triangle[s * streams + stream], lane) * sent;
    }
    double energy = 0;
    for (int c = 0; c < bias->cells; c++)
        energy += energy_of(direction[c]);
    return energy;
}

/* The half steps are those of each stream's constellation, over the noise's deviation. */
static void find_least_energies(bl_noise_bias *bias, int lane, const double *half_steps)
{
    for (int v = 0; v < bias->vectors; v++)
        bias->vector_least[v].lane[lane] = (float)least_energy(bias->sizes[v]);
    for (int n = 0; n < bias->cells; n++) {
        double complex direction[BL_MOST_CELLS];
        const double half_step = half_steps[n % bias->layout.streams];
        const double needed = symbol_direction(bias, n, lane, direction) * half_step * half_step;
        const float least = (float)fmin(fmax(needed, least_energy(1)), MOST_LEAST_ENERGY);
        float *of_vector = &bias->vector_least[bias->vector_of[n]].lane[lane];
        bias->symbol_least[n].lane[lane] = least;
        *of_vector = fminf(*of_vector, least);
    }
}

static void choose_subspace(bl_noise_bias *bias, int lane, bl_draw draw)
{
    const double kind = bl_philox_uniform(draw, 0), which = bl_philox_uniform(draw, 2);
    const int symbol = kind < bias->share / 2 ? (int)(which * bias->cells) : -1;
    const size_t codeword = (size_t)(bl_philox_uniform(draw, 1) * (double)bias->codewords);
    bias->choices[lane].codeword = kind < bias->share ? codeword : SIZE_MAX;
    bias->choices[lane].symbol = symbol;
    bias->choices[lane].vector =
        symbol < 0 ? (int)(which * bias->vectors) : bias->vector_of[symbol];
    bias->choices[lane].excess = -log(bl_philox_uniform(draw, 3));
}

void bl_noise_bias_start(bl_noise_bias *bias, const bl_framing *framing, const bl_kernels *kernels,
                         double share, bl_batch block, const float complex *effective)
{
    const bl_link *link = framing->link;
    bl_layout_init(&bias->layout, &framing->format->grouping);
    bias->kernels = kernels;
    bias->share = share;
    bias->draw = bl_batch_draw(link, block, BL_DRAW_CELL_NOISE);
    bias->frames = block.frames;
    bias->antennas = link->channel.rx_antennas;
    bias->codewords = framing->sizes.codewords;
    bias->deviation = (float)sqrt(bl_format_noise(framing->format, block.snr_db));
    bias->cells = bias->layout.uses * bias->layout.streams;
    list_vectors(bias, !bl_link_has_perfect_csi(link, framing->format));
    find_basis(bias, effective);
    double half_steps[BL_MAX_STREAMS] = {0};
    for (int s = 0; s < bias->layout.streams; s++) {
        bl_constellation constellation;
        bl_constellation_init(&constellation, framing->format->grouping.modulations[s]);
        half_steps[s] = constellation.alphabet.step / 2 / bias->deviation;
    }
    bl_draw choice = bl_batch_draw(link, block, BL_DRAW_NOISY_SUBSPACE);
    for (int lane = 0; lane < block.frames; lane++, choice.frame++) {
        find_least_energies(bias, lane, half_steps);
        choose_subspace(bias, lane, choice);
        bias->ratios[lane] = 0;
    }
}

/* The density of least + Exp(mean_excess) over that of Gamma(size), the true distribution of the
 * energy. */
static double energy_ratio(double energy, int size, double least, double mean_excess)
{
    if (energy < least)
        return 0;
    double ratio = exp(fmin(energy - (energy - least) / mean_excess, 400)) / mean_excess;
    for (int i = 1; i < size; i++)
        ratio *= i / energy;
    return ratio;
}

static double vector_energy(const bl_noise_bias *bias, int vector, const double complex *z)
{
    double energy = 0;
    for (int c = 0; c < bias->cells; c++)
        energy += bias->vector_of[c] == vector ? energy_of(z[c]) : 0;
    return energy;
}

/* z's coordinate along the symbol's direction, which is returned with unit length. */
static double complex project(const bl_noise_bias *bias, int symbol, int lane,
                              const double complex *z, double complex direction[BL_MOST_CELLS])
{
    const double scale = 1 / sqrt(symbol_direction(bias, symbol, lane, direction));
    double complex coordinate = 0;
    for (int c = 0; c < bias->cells; c++) {
        direction[c] *= scale;
        coordinate += conj(direction[c]) * z[c];
    }
    return coordinate;
}

static void raise_energy(const bl_noise_bias *bias, int lane, double complex *z)
{
    const int vector = bias->choices[lane].vector, symbol = bias->choices[lane].symbol;
    const double excess = bias->choices[lane].excess;
    if (symbol < 0) {
        const double wanted = least_energy(bias->sizes[vector]) + VECTOR_EXCESS * excess;
        const double scale = sqrt(wanted / fmax(vector_energy(bias, vector, z), 1e-60));
        for (int c = 0; c < bias->cells; c++)
            z[c] *= bias->vector_of[c] == vector ? scale : 1;
        return;
    }
    double complex direction[BL_MOST_CELLS];
    const double complex coordinate = project(bias, symbol, lane, z, direction);
    const double wanted = bias->symbol_least[symbol].lane[lane] + SYMBOL_EXCESS * excess;
    const double scale = sqrt(wanted / fmax(energy_of(coordinate), 1e-60));
    for (int c = 0; c < bias->cells; c++)
        z[c] += (scale - 1) * coordinate * direction[c];
}

/* Each subspace's ratio, times its chance of being chosen within the codeword. */
static double codeword_ratio(const bl_noise_bias *bias, int lane, const double complex *z)
{
    double energies[BL_MOST_CELLS] = {0}, of_vectors = 0, of_symbols = 0;
    for (int v = 0; v < bias->vectors; v++) {
        energies[v] = vector_energy(bias, v, z);
        of_vectors +=
            energy_ratio(energies[v], bias->sizes[v], least_energy(bias->sizes[v]), VECTOR_EXCESS);
    }
    for (int n = 0; n < bias->cells; n++) {
        double complex direction[BL_MOST_CELLS];
        const double least = bias->symbol_least[n].lane[lane];
        if (energies[bias->vector_of[n]] >= least)
            of_symbols += energy_ratio(energy_of(project(bias, n, lane, z, direction)), 1, least,
                                       SYMBOL_EXCESS);
    }
    return (of_vectors / bias->vectors + of_symbols / bias->cells) / 2;
}

/* Most codewords have too little noise for any subspace to have made it, and so a ratio of 0. */
static void bias_cells(bl_noise_bias *bias, size_t codeword, bl_lanes *cells)
{
    bl_reals energies[BL_MOST_CELLS];
    memset(energies, 0, (size_t)bias->vectors * sizeof *energies);
    for (int c = 0; c < bias->cells; c++)
        for (int l = 0; l < BL_LANES; l++)
            energies[bias->vector_of[c]].lane[l] += cells[c].re.lane[l] * cells[c].re.lane[l] +
                                                    cells[c].im.lane[l] * cells[c].im.lane[l];
    for (int l = 0; l < bias->frames; l++) {
        const bool is_chosen = bias->choices[l].codeword == codeword;
        bool matters = is_chosen;
        for (int v = 0; v < bias->vectors; v++)
            matters |= energies[v].lane[l] >= bias->vector_least[v].lane[l];
        if (!matters)
            continue;
        double complex z[BL_MOST_CELLS];
        for (int c = 0; c < bias->cells; c++)
            z[c] = entry_of(&cells[c], l);
        if (is_chosen)
            raise_energy(bias, l, z);
        bias->ratios[l] += codeword_ratio(bias, l, z);
        for (int c = 0; c < bias->cells; c++) {
            cells[c].re.lane[l] = (float)creal(z[c]);
            cells[c].im.lane[l] = (float)cimag(z[c]);
        }
    }
}

/* With Q the basis and z the cells' noise, n becomes n + Q (z - Q^H n). Since z is drawn anew,
 * a basis that lacks a column, as for a singular channel, still leaves the true distribution. */
void bl_noise_bias_apply(bl_noise_bias *bias, size_t codeword, bl_lanes *noise)
{
    const int antennas = bias->antennas, streams = bias->layout.streams, frames = bias->frames;
    const size_t count = (size_t)bias->cells;
    const bl_transform into_cells = {.rows = streams, .columns = antennas, .matrix = bias->adjoint};
    const bl_transform onto_antennas = {
        .rows = antennas, .columns = streams, .matrix = bias->basis};
    bl_lanes cells[BL_MOST_CELLS], old[BL_MAX_STREAMS], change[BL_MAX_ANTENNAS];
    memset(cells, 0, count * sizeof *cells);
    /* Gaussians come in pairs, so each codeword starts at an even number. */
    bias->kernels->add_gaussians(bias->draw, codeword * (count + count % 2), count, 1, frames,
                                 cells);
    bias_cells(bias, codeword, cells);
    for (const bl_lanes *z = cells; z < cells + count; z += streams, noise += antennas) {
        bias->kernels->transform(&into_cells, noise, 1, frames, old);
        for (int s = 0; s < streams; s++)
            bl_lanes_add(&old[s], &z[s], -bias->deviation, frames);
        bias->kernels->transform(&onto_antennas, old, 1, frames, change);
        for (int a = 0; a < antennas; a++)
            bl_lanes_add(&noise[a], &change[a], -1, frames);
    }
}

void bl_noise_bias_weigh(const bl_noise_bias *bias, double *weights)
{
    for (int l = 0; l < bias->frames; l++) {
        const double ratio = bias->ratios[l] / (double)bias->codewords;
        weights[l] = bl_usable_weight(weights[l] / (1 - bias->share + bias->share * ratio));
    }
}
