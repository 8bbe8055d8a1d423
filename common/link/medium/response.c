#include "link/medium/response.h"

#include "link/matrices.h"

struct bl_response {
    const bl_kernels *kernels;
    bl_framing framing;
    bl_grid *sent, *received;
    bl_lanes *h; /* of one subcarrier */
};

bl_response *bl_response_create(bl_arena *arena, const bl_kernels *kernels, const bl_framing *framing)
{
    const bl_link *link = framing->link;
    bl_response *r = BL_TAKE(arena, 1, bl_response);
    if (!r)
        return NULL;
    /* The channel treats all symbols alike. */
    bl_resource_map all = {0};
    bl_resource_map_append(&all, BL_DATA, framing->sizes.symbols);
    *r = (bl_response){
        .kernels = kernels,
        .framing = *framing,
        .sent = bl_grid_create(arena, kernels, &link->ofdm, &all, link->channel.tx_antennas),
        .received = bl_grid_create(arena, kernels, &link->ofdm, &all, link->channel.rx_antennas),
        .h = BL_TAKE(arena, bl_channel_entries(&link->channel), bl_lanes)};
    return arena->failed ? NULL : r;
}

void bl_response_apply(bl_response *response, int frames, const bl_signals *signals)
{
    const bl_response *r = response;
    const bl_channel_model *channel = &r->framing.link->channel;
    const bl_matrix_array channels = bl_matrix_array_of(&r->framing, r->kernels, BL_CHANNELS, frames);
    bl_grid_from_samples(r->sent, signals->sent, frames);
    for (size_t k = 0; k < r->framing.sizes.subcarriers; k++) {
        const bl_elements in = bl_grid_subcarrier(r->sent, (int)k, BL_DATA);
        const bl_elements out = bl_grid_subcarrier(r->received, (int)k, BL_DATA);
        const bl_transform product = {.rows = channel->rx_antennas,
                                      .columns = channel->tx_antennas,
                                      .matrix = r->h,
                                      .from = in.antennas,
                                      .to = out.antennas,
                                      .in_stride = in.stride,
                                      .out_stride = out.stride};
        bl_matrices_load(&channels, signals->h, k, r->h);
        r->kernels->transform(&product, in.first, r->framing.sizes.symbols, frames, out.first);
    }
    bl_grid_to_samples(r->received, frames, signals->received);
}
