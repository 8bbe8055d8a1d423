#include "fec/block_decoder.h"

#include <assert.h>
#include <math.h>

/* A column of known zeros adds nothing to any check. Every row keeps a degree of 2 at least. */
static void drop_known_columns(const bl_ldpc_plan *plan, bl_ldpc_graph *g)
{
    const size_t longest = (plan->bits + plan->blocks - 1) / plan->blocks;
    const int first = (int)((longest + (size_t)plan->z - 1) / (size_t)plan->z);
    for (int row = 0, from = 0, kept = 0; row < g->rows; row++) {
        for (; from < g->starts[row + 1]; from++) {
            const bool is_known =
                g->edges[from].column >= first && g->edges[from].column < plan->information_columns;
            if (!is_known || kept - g->starts[row] + g->starts[row + 1] - from <= 2)
                g->edges[kept++] = g->edges[from];
        }
        g->starts[row + 1] = kept;
    }
}

void bl_block_decoder_init(bl_block_decoder *decoder, bl_arena *arena, const bl_kernels *kernels,
                           const bl_ldpc *code, const bl_ldpc_plan *plan)
{
    const size_t length = (size_t)plan->columns * (size_t)plan->z;
    /* The kernels read a vector past the codeword, and the odd 16 spreads frames over the cache. */
    *decoder =
        (bl_block_decoder){.kernels = kernels,
                           .algorithm = code->algorithm,
                           .information = (size_t)plan->information_columns * (size_t)plan->z,
                           .room = (length / 32 + 2) * 32 + 16};
    bl_ldpc_graph *graph = &decoder->graph;
    bl_ldpc_graph_of(code, plan, graph);
    drop_known_columns(plan, graph);
    decoder->decoding = (bl_ldpc_decoding){
        .iterations = code->iterations,
        .posteriors =
            BL_TAKE(arena, 2 * (size_t)graph->columns * bl_ldpc_column_room(graph), float),
        .messages =
            BL_TAKE(arena, (size_t)graph->starts[graph->rows] * bl_ldpc_padded(graph), float)};
}

uint32_t bl_block_decode(bl_block_decoder *decoder, const bl_ldpc_graph *graph, float *llrs,
                         size_t count, int lane, uint32_t *bits)
{
    for (size_t i = count; i < decoder->information; i++)
        llrs[i] = BL_LDPC_KNOWN;
    decoder->decoding.graph = graph;
    if (decoder->algorithm == BL_SUM_PRODUCT)
        return (uint32_t)decoder->kernels->sum_product(&decoder->decoding, llrs, count, lane, bits);
    return (uint32_t)decoder->kernels->min_star(&decoder->decoding, llrs, count, lane, bits);
}

/* Single precision adds a noise of its own, which must not pass for knowledge at a very high SNR.
 */
float bl_metric_scale(double nat, float largest_metric)
{
    const double least_share = 1e-11; /* of the largest metric, which is a square of floats */
    const double least_nat = 1e-37;   /* whose inverse is still a float */
    return (float)(1 / fmax(fmax(nat, least_share * largest_metric), least_nat));
}

float bl_frame_scale(const bl_kernels *kernels, const float *metrics, size_t count, double nat)
{
    assert(count % BL_LANES == 0);
    bl_reals least, most;
    float largest = 0;
    kernels->magnitude_range((const bl_reals *)metrics, count / BL_LANES, BL_LANES, &least, &most);
    for (int lane = 0; lane < BL_LANES; lane++)
        largest = fmaxf(largest, most.lane[lane]);
    return bl_metric_scale(nat, largest);
}
