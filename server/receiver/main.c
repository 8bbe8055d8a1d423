/* beamlink-rx */
#include "base/error.h"
#include "link/receiver/receiver.h"
#include "net/envelope.h"
#include "shared/worker.h"

static void *create_stage(bl_arena *arena, const bl_kernels *kernels, const bl_link *link)
{
    const bl_framing framing = bl_link_framing(link);
    return bl_receiver_create(arena, kernels, &framing);
}

static bool receive(void *stage, bl_request *a)
{
    const bl_frame_sizes sizes = bl_link_sizes(a->link);
    const size_t frames = (size_t)a->batch.frames;
    const ProtobufCBinaryData effective = a->work->matrices;
    zmq_msg_t *samples = &a->message->samples;
    if (!bl_check_complex("the effective channel", effective.data, effective.len,
                          frames * sizes.effective, &a->error) ||
        !bl_check_complex("the samples", zmq_msg_data(samples), zmq_msg_size(samples),
                          frames * sizes.received, &a->error))
        return false;

    Beamlink__Done *answer = &a->answer;
    answer->n_errors = frames;
    answer->errors = BL_TAKE(&a->arena, frames, uint32_t);
    if (a->link->detection.counting) {
        answer->n_multiplications = frames;
        answer->multiplications = BL_TAKE(&a->arena, frames, uint64_t);
    }
    if (bl_format_code_sizes(&a->link->format).blocks) {
        answer->n_iterations = frames;
        answer->iterations = BL_TAKE(&a->arena, frames, uint32_t);
    }
    if (a->work->wants_decoded)
        answer->decoded = (ProtobufCBinaryData){frames * sizes.bytes,
                                                BL_TAKE(&a->arena, frames * sizes.bytes, uint8_t)};
    float *soft = a->work->soft.len ? (float *)a->work->soft.data : NULL;
    if (a->work->combines && !soft)
        soft = BL_TAKE(&a->arena, frames * sizes.soft, float);
    if (a->arena.failed)
        return bl_fail(&a->error, "out of memory");
    const bl_transmission transmission = bl_transmission_from_wire(a->work, a->link, a->batch);
    const bl_reception reception = {
        .samples = zmq_msg_data(samples),
        .effective = sizes.effective ? (const float complex *)effective.data : NULL,
        .soft = soft};
    const bl_frame_results results = {.errors = answer->errors,
                                      .multiplications = answer->multiplications,
                                      .decoded = answer->decoded.data,
                                      .iterations = answer->iterations};
    if (!bl_receiver_receive(stage, &transmission, reception, &a->cancel, results))
        return false;
    for (size_t frame = 0; frame < frames; frame++)
        if (soft && answer->errors[frame])
            answer->soft = (ProtobufCBinaryData){.len = frames * sizes.soft * sizeof *soft,
                                                 .data = (uint8_t *)soft};
    return true;
}

int main(int argc, char **argv)
{
    static const bl_role receiver = {"beamlink-rx",
                                     "The receiver: detects and decodes frames for a channel "
                                     "daemon, and counts their errors. It\n"
                                     "keeps no state, so any number may join or leave at any time.",
                                     BL_ROLE(RECEIVER), create_stage, receive};
    return bl_worker_main(&receiver, argc, argv);
}
