#include "channel/transfer.h"

#include "base/log.h"
#include "channel/emulator.h"
#include "channel/snapshot.h"
#include "link/payload.h"
#include "net/envelope.h"

#include <stdlib.h>
#include <string.h>

bl_transfer *bl_transfer_create(bl_shared_link *shared, bl_job *job, const bl_kernels *kernels)
{
    bl_transfer *transfer = job ? calloc(1, sizeof *transfer) : NULL;
    if (!transfer) {
        bl_job_destroy(job);
        return NULL;
    }
    transfer->job = job;
    transfer->kernels = kernels;
    if (bl_batch_buffers_init(&transfer->buffers, shared, job->batch, job->weights))
        return transfer;
    bl_transfer_destroy(transfer);
    return NULL;
}

void bl_transfer_destroy(bl_transfer *transfer)
{
    bl_batch_buffers_finish(&transfer->buffers);
    bl_job_destroy(transfer->job);
    bl_message_free(transfer->carry);
    json_decref(transfer->snapshot);
    free(transfer);
}

size_t bl_transfer_bytes(const bl_transfer *transfer)
{
    return (size_t)transfer->buffers.batch.frames *
           bl_link_frame_bytes(&transfer->buffers.shared->link);
}

static bool compute(bl_transfer *t)
{
    if (t->job->calibration)
        return bl_calibration_fit(t->job->calibration) || bl_fail(&t->error, "out of memory");
    bl_medium *medium =
        bl_emulator_medium(t->buffers.shared, t->item.thread_index, t->kernels, &t->error);
    if (!medium)
        return false;
    if (t->step == BL_FADING)
        return bl_emulator_fade(&t->buffers, medium, t->job->proposal, &t->error);
    bl_emulator_draw(&t->buffers, medium, t->job->proposal);
    return true;
}

void bl_transfer_compute(bl_pool_item *item)
{
    bl_transfer *transfer = (bl_transfer *)item;
    const double start = bl_now();
    transfer->succeeded = compute(transfer);
    transfer->job->seconds += bl_now() - start;
    if (transfer->step == BL_FADING && transfer->succeeded && transfer->wants_snapshot)
        transfer->snapshot = bl_snapshot_take(&transfer->buffers, transfer->kernels);
}

bool bl_transfer_send(bl_transfer *transfer, uint64_t ticket, void *socket, const bl_peer *worker)
{
    bl_batch_buffers *buffers = &transfer->buffers;
    bl_shared_link *shared = buffers->shared;
    const bl_frame_sizes sizes = bl_link_sizes(&shared->link);
    const size_t frames = (size_t)buffers->batch.frames;
    Beamlink__Work work = BEAMLINK__WORK__INIT;
    work.n_settings = shared->wire.count;
    work.settings = shared->wire.pointers;
    work.snr_db = buffers->batch.snr_db;
    work.first_frame = buffers->batch.first_frame;
    work.frames = (uint32_t)frames;
    work.owner = transfer->owner;
    if (transfer->step == BL_TRANSMITTING) {
        work.matrices = bl_complex_bytes(buffers->signals.feedback, frames * sizes.channel);
        if (transfer->carry)
            work.payload = transfer->carry->envelope->carry->work->payload;
        return bl_message_send(socket, worker, BL_ENVELOPE(ticket, TRANSMIT, transmit, &work),
                               NULL);
    }
    work.matrices = bl_complex_bytes(buffers->signals.effective, frames * sizes.effective);
    work.noise_variance = bl_format_noise(&shared->link.format, work.snr_db);
    work.wants_decoded = transfer->carry != NULL;
    return bl_message_send(socket, worker, BL_ENVELOPE(ticket, RECEIVE, receive, &work),
                           &buffers->received);
}

/* For a receiver that cannot regenerate the sent bits. Spoils `decoded`. */
static bool count_errors(bl_transfer *transfer, uint8_t *decoded)
{
    const bl_link *link = &transfer->buffers.shared->link;
    const size_t length = bl_link_sizes(link).bytes;
    if (!bl_payload_scramble(link, transfer->kernels, transfer->buffers.batch, decoded))
        return false;
    for (int frame = 0; frame < transfer->buffers.batch.frames; frame++, decoded += length) {
        decoded[length - 1] >>= 8 * length - link->format.frame_bits;
        transfer->job->errors[frame] = 0;
        for (size_t i = 0; i < length; i++)
            transfer->job->errors[frame] += (uint32_t)__builtin_popcount(decoded[i]);
    }
    return true;
}

bool bl_transfer_take_results(bl_transfer *transfer, Beamlink__Done *done, bl_error *error)
{
    const bl_link *link = &transfer->buffers.shared->link;
    const size_t frames = (size_t)transfer->buffers.batch.frames;
    if (!bl_check_frame_results(done, link, (int)frames, transfer->carry, error))
        return false;
    if (link->detection.counting)
        memcpy(transfer->job->multiplications, done->multiplications, frames * sizeof(uint64_t));
    if (bl_format_code_sizes(&link->format).blocks)
        memcpy(transfer->job->iterations, done->iterations, frames * sizeof(uint32_t));
    if (done->n_errors == frames)
        memcpy(transfer->job->errors, done->errors, frames * sizeof(uint32_t));
    else if (!transfer->carry && !count_errors(transfer, done->decoded.data))
        return bl_fail(error, "out of memory");
    return true;
}

void bl_transfer_send_carried(bl_transfer *transfer, const Beamlink__Done *done, void *control)
{
    const bl_frame_sizes sizes = bl_link_sizes(&transfer->buffers.shared->link);
    const bl_signals *signals = &transfer->buffers.signals;
    const size_t frames = (size_t)transfer->buffers.batch.frames;
    Beamlink__Carried carried = BEAMLINK__CARRIED__INIT;
    zmq_msg_t part;
    zmq_msg_init(&part);
    carried.decoded = done->decoded;
    float complex *samples =
        transfer->carry->envelope->carry->capture
            ? bl_samples_allocate(&part, frames * (sizes.sent + sizes.received))
            : NULL;
    if (samples) {
        carried.channels = bl_complex_bytes(signals->h, frames * sizes.channel);
        memcpy(samples, signals->sent, frames * sizes.sent * sizeof *samples);
        memcpy(samples + frames * sizes.sent, signals->received,
               frames * sizes.received * sizeof *samples);
    }
    bl_message_send(control, &transfer->carry->peer,
                    BL_ENVELOPE(transfer->carry->envelope->ticket, CARRIED, carried, &carried),
                    samples ? &part : NULL);
    zmq_msg_close(&part);
}
