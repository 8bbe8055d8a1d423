/* An envelope, through the checks that a daemon makes before it acts. */
#include "base/error.h"
#include "fuzz.h"
#include "link/batch.h"
#include "link/framing.h"
#include "net/envelope.h"

static void check_work(const Beamlink__Work *work)
{
    bl_config config;
    bl_batch batch;
    bl_error error;
    if (bl_config_from_wire(&config, work->settings, work->n_settings, &error) &&
        bl_batch_from_wire(work, &config.link, &batch, &error))
        bl_check_complex("H", work->matrices.data, work->matrices.len,
                         work->frames * bl_link_sizes(&config.link).channel, &error);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    bl_rejection rejection;
    bl_config config;
    bl_error error;
    bl_envelope *e = bl_envelope_unpack(data, size, &rejection, &error);
    if (!e)
        return 0;
    if (e->body_case == BL_BODY(START) &&
        bl_config_from_wire(&config, e->start->settings, e->start->n_settings, &error))
        bl_check_recording(&config.link, e->start->matrices.data, e->start->matrices.len, &error);
    if (e->body_case == BL_BODY(CARRY))
        check_work(e->carry->work);
    if (e->body_case == BL_BODY(TRANSMIT) || e->body_case == BL_BODY(RECEIVE))
        check_work(e->transmit);
    if (e->body_case == BL_BODY(DONE) && bl_config_from_wire(&config, NULL, 0, &error))
        bl_check_frame_results(e->done, &config.link, 2, e->ticket % 2, &error);
    bl_envelope_free(e);
    return 0;
}
