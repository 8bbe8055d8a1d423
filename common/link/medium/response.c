#include "link/medium/response.h"

#include "link/frame_buffer.h"
#include "link/matrices.h"

struct bl_response {
    const bl_kernels *kernels;
    bl_framing framing;
    bl_frame_buffer *sent, *received;
    bl_portion portion; /* in hand */
    bl_lanes *h;        /* of one tile */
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

static void multiply(const bl_response *r, bl_symbols all, int lanes)
{
    const bl_channel_model *channel = &r->framing.link->channel;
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

static void load_channel(const bl_response *r, bl_response_source from, size_t tile)
{
    const bl_matrix_array channels =
        bl_matrix_array_of(&r->framing, r->kernels, BL_CHANNELS, r->portion);
    if (from.sum)
        bl_path_sum_tile(from.sum, r->kernels, tile,
                         bl_framing_lanes(&r->framing, r->portion, tile), r->h);
    else
        bl_matrices_load(&channels, from.matrices, tile, r->h);
}

void bl_response_begin(bl_response *response, bl_portion portion, const bl_signals *signals)
{
    response->portion = portion;
    bl_frame_buffer_receive(response->sent, signals->sent, portion);
    bl_frame_buffer_begin(response->received, signals->received, portion);
}

void bl_response_apply_symbol(bl_response *response, bl_response_source from, size_t time)
{
    const bl_response *r = response;
    const bl_symbol symbol = bl_resource_map_at(&r->framing.map, time);
    for (size_t tile = 0; tile < r->framing.tiles; tile++) {
        const bl_symbols one = {
            .tile = tile, .content = symbol.content, .first = symbol.number, .count = 1};
        load_channel(r, from, tile);
        multiply(r, one, bl_framing_lanes(&r->framing, r->portion, tile));
    }
}

void bl_response_end(bl_response *response)
{
    bl_frame_buffer_end(response->received);
}

void bl_response_apply(bl_response *response, const bl_path_sum *sum, bl_portion portion,
                       const bl_signals *signals)
{
    const bl_response *r = response;
    bl_response_begin(response, portion, signals);
    for (size_t tile = 0; tile < r->framing.tiles; tile++) {
        load_channel(r, (bl_response_source){.sum = sum, .matrices = signals->h}, tile);
        for (bl_content content = 0; content < BL_CONTENTS; content++) {
            const bl_symbols all = {
                .tile = tile, .content = content, .count = r->framing.map.symbols[content]};
            multiply(r, all, bl_framing_lanes(&r->framing, portion, tile));
        }
    }
    bl_response_end(response);
}
