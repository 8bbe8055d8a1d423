#include "mimo/layout.h"

#include <string.h>

bool bl_grouping_is_mixed(const bl_grouping *grouping)
{
    for (int stream = 1; stream < grouping->streams; stream++)
        if (grouping->modulations[stream] != grouping->modulations[0])
            return true;
    return false;
}

int bl_grouping_bits(const bl_grouping *grouping)
{
    int use_bits = 0;
    for (int stream = 0; stream < grouping->streams; stream++)
        use_bits += bl_modulation_bits(grouping->modulations[stream]);
    return use_bits * bl_grouping_stream_symbols(grouping);
}

double complex bl_grouping_generator(const bl_grouping *grouping, double complex *generator)
{
    const int size = bl_grouping_size(grouping);
    if (bl_scheme_has_perfect_code(grouping->scheme))
        return bl_perfect_generator(size, generator);
    if (grouping->precoder == BL_VANDERMONDE)
        bl_vandermonde_precoder(size, generator);
    else if (grouping->precoder == BL_OPTIMIZED)
        bl_optimized_precoder(size, bl_grouping_modulation(grouping), generator);
    else
        memcpy(generator, grouping->matrix, (size_t)(size * size) * sizeof *generator);
    return 1;
}

/* Z = sum over v of diag(G x_v) E^v: entry u of vector v goes to use u + v, and takes the phase
 * `wrap` if that runs off the end. With one use, or one stream, these threads are columns. */
static bl_group *add_group(bl_layout *layout, unsigned members, bl_modulation modulation,
                           double complex wrap)
{
    bl_group *group = &layout->groups[layout->group_count++];
    group->vectors = layout->uses;
    group->modulation = modulation;
    for (int stream = 0; stream < layout->streams; stream++) {
        if (!(members >> stream & 1))
            continue;
        const int u = group->size++;
        for (int v = 0; v < layout->uses; v++) {
            group->symbols[v][u] = v * layout->streams + stream;
            group->first_bits[v][u] = v * layout->use_bits + layout->first_bits[stream];
            group->cells[v][u] = (u + v) % layout->uses * layout->streams + stream;
            group->phases[v][u] = u + v >= layout->uses ? (float complex)wrap : 1;
        }
    }
    return group;
}

void bl_layout_join(bl_layout *layout)
{
    const int size = layout->uses * layout->streams;
    bl_group joint = {.size = size,
                      .vectors = 1,
                      .modulation = layout->groups[0].modulation,
                      .splits = size == 1 && layout->groups[0].splits};
    int first = 0;
    for (const bl_group *g = layout->groups; g < layout->groups + layout->group_count; g++)
        for (int v = 0; v < g->vectors; v++, first += g->size)
            for (int u = 0; u < g->size; u++) {
                joint.symbols[0][first + u] = g->symbols[v][u];
                joint.first_bits[0][first + u] = g->first_bits[v][u];
                joint.cells[0][first + u] = g->cells[v][u];
                joint.phases[0][first + u] = 1;
                for (int n = 0; n < g->size; n++)
                    joint.generator[(first + u) * size + first + n] =
                        g->phases[v][u] * g->generator[u * g->size + n];
            }
    layout->groups[0] = joint;
    layout->group_count = 1;
}

void bl_layout_init(bl_layout *layout, const bl_grouping *grouping)
{
    *layout =
        (bl_layout){.streams = grouping->streams, .uses = bl_grouping_stream_symbols(grouping)};
    for (int stream = 0; stream < layout->streams; stream++) {
        layout->first_bits[stream] = layout->use_bits;
        layout->use_bits += bl_modulation_bits(grouping->modulations[stream]);
    }
    if (grouping->precoded) {
        double complex *generator = layout->groups[0].generator;
        const double complex wrap = bl_grouping_generator(grouping, generator);
        bl_group *group =
            add_group(layout, grouping->precoded, bl_grouping_modulation(grouping), wrap);
        group->splits =
            bl_modulation_is_qam(group->modulation) && bl_generator_is_real(group->size, generator);
    }
    for (int stream = 0; stream < layout->streams; stream++)
        if (!(grouping->precoded >> stream & 1)) {
            bl_group *alone = add_group(layout, 1u << stream, grouping->modulations[stream], 1);
            alone->generator[0] = 1;
            alone->splits = bl_modulation_is_qam(alone->modulation);
        }
    if (grouping->scheme == BL_OPEN_LOOP)
        bl_layout_join(layout);
}
