#include "link/medium/response.h"

#include "link/frame_buffer.h"
#include "link/matrices.h"

struct bl_response {
    const bl_kernels *kernels;
    bl_framing framing;
    bl_frame_buffer *sent, *received;
    bl_lanes *h; /* of one tile */
};

bl_response *bl_response_create(bl_arena *arena, const bl_kernels *kernels,
                                const bl_framing *framing)
{
    const bl_link *link = framing->link;
    bl_response *r = BL_TAKE(arena, 1, bl_response);
    if (!r)
        return NULL;
    r->kernels = kernels;
    r->framing = *framing;
    r->sent = bl_frame_buffer_create(arena, kernels, framing, link->channel.tx_antennas);
    r->received = bl_frame_buffer_create(arena, kernels, framing, link->channel.rx_antennas);
    r->h = BL_TAKE(arena, bl_channel_entries(&link->channel), bl_lanes);
    return arena->failed ? NULL : r;
}

static void multiply(const bl_response *r, size_t tile, bl_content content, int lanes)
{
    const bl_channel_model *channel = &r->framing.link->channel;
    const bl_symbols all = {
        .tile = tile, .content = content, .count = r->framing.map.symbols[content]};
    if (all.count == 0)
        return;
    const bl_elements in = bl_frame_buffer_read(r->sent, all),
                      out = bl_frame_buffer_room(r->received, all);
    const bl_transform product = {.rows = channel->rx_antennas,
                                  .columns = channel->tx_antennas,
                                  .matrix = r->h,
                                  .from = in.antennas,
                                  .to = out.antennas,
                                  .in_stride = in.stride,
                                  .out_stride = out.stride};
    r->kernels->transform(&product, in.first, all.count, lanes, out.first);
    bl_frame_buffer_commit(r->received, all);
}

void bl_response_apply(bl_response *response, const bl_path_sum *sum, bl_portion portion,
                       const bl_signals *signals)
{
    const bl_response *r = response;
    const bl_matrix_array channels =
        bl_matrix_array_of(&r->framing, r->kernels, BL_CHANNELS, portion);
    bl_frame_buffer_receive(r->sent, signals->sent, portion);
    bl_frame_buffer_begin(r->received, signals->received, portion);
    for (size_t tile = 0; tile < r->framing.tiles; tile++) {
        const int lanes = bl_framing_lanes(&r->framing, portion, tile);
        if (sum)
            bl_path_sum_tile(sum, r->kernels, tile, lanes, r->h);
        else
            bl_matrices_load(&channels, signals->h, tile, r->h);
        multiply(r, tile, BL_PILOTS, lanes);
        multiply(r, tile, BL_DATA, lanes);
    }
    bl_frame_buffer_end(r->received);
}
