/* The protobuf part of a message: decoded with distrust, and turned into our own types. */
#pragma once

#include "base/error.h"
#include "beamlink.pb-c.h"
#include "link/transmission.h"
#include "options/config.h"
#include "options/settings.h"

enum {
    BL_PROTOCOL = 1,
    BL_MAX_RUN_ID = 32,
    BL_MAX_CREDIT = 1024,
    BL_MAX_RECORDING_BYTES = 64 << 20,
    BL_MAX_ENVELOPE_BYTES = BL_MAX_RECORDING_BYTES + (8 << 20),
};

typedef Beamlink__Envelope bl_envelope;

#define BL_BODY(NAME) BEAMLINK__ENVELOPE__BODY_##NAME
#define BL_CAUSE(NAME) BEAMLINK__REFUSAL__CAUSE__##NAME
#define BL_STATE(NAME) BEAMLINK__REPORT__STATE__##NAME
#define BL_ROLE(NAME) BEAMLINK__HELLO__ROLE__##NAME

/* An envelope to send: BL_ENVELOPE(ticket, HELLO, hello, &hello). */
#define BL_ENVELOPE(number, NAME, member, body)                                                    \
    (&(bl_envelope){PROTOBUF_C_MESSAGE_INIT(&beamlink__envelope__descriptor),                      \
                    BL_PROTOCOL,                                                                   \
                    number,                                                                        \
                    BL_BODY(NAME),                                                                 \
                    {.member = (body)}})

/* What a refusal says besides its text. */
typedef struct {
    uint64_t ticket;
    Beamlink__Refusal__Cause cause;
} bl_rejection;

/* Unpacks an envelope, and checks all that can be checked without knowing the run. Returns NULL if
 * it is bad, and then `rejection` says how to refuse it. */
bl_envelope *bl_envelope_unpack(const void *bytes, size_t size, bl_rejection *rejection,
                                bl_error *error);

/* Frees an envelope that was unpacked. It may be NULL. */
void bl_envelope_free(bl_envelope *envelope);

/* Complex numbers as a message's bytes. They are not copied. */
static inline ProtobufCBinaryData bl_complex_bytes(const float complex *values, size_t count)
{
    return (ProtobufCBinaryData){count * sizeof *values, (uint8_t *)values};
}

/* Whether the text is allowed as the id of a run. */
bool bl_is_run_id(const char *text);

/* Settings as a message holds them. It must not move, since it points into itself. */
typedef struct {
    bl_settings settings;
    size_t count;
    Beamlink__Setting items[BL_MAX_SETTINGS], *pointers[BL_MAX_SETTINGS];
} bl_wire_settings;

/* Turns a configuration into the settings of a message, with or without its plan. Free
 * wire->settings afterwards, even if this fails. */
bool bl_wire_settings_init(bl_wire_settings *wire, const bl_config *config, bool link_only,
                           bl_error *error);

/* Reads and checks the configuration in a message's settings. */
bool bl_config_from_wire(bl_config *config, Beamlink__Setting *const *settings, size_t count,
                         bl_error *error);

/* The format that a piece of work chooses, if the link offers it. */
bool bl_choice_from_wire(const Beamlink__Work *work, const bl_link *link, bl_choice *choice,
                         bl_error *error);

/* The batch of a piece of work, if the link allows one so large. */
bool bl_batch_from_wire(const Beamlink__Work *work, const bl_link *link, bl_batch *batch,
                        bl_error *error);

/* Whether the bytes are `count` complex numbers, all finite and below 1e12. */
bool bl_check_complex(const char *what, const void *bytes, size_t size, size_t count,
                      bl_error *error);

/* Whether the bytes are the whole recording that the link names, or none if it names none. */
bool bl_check_recording(const bl_link *link, const void *bytes, size_t size, bl_error *error);

/* Whether a receiver's answer has the right sizes and possible counts. */
bool bl_check_frame_results(const Beamlink__Done *done, const bl_link *link, int frames,
                            bool wants_decoded, bl_error *error);

/* Checks that the bytes are the soft buffers of so many frames. */
bool bl_check_soft(ProtobufCBinaryData soft, const bl_link *link, int frames, bl_error *error);

/* Checks the fields that HARQ adds to a piece of work. bl_batch_from_wire does this too. */
bool bl_check_attempts(const Beamlink__Work *work, const bl_link *link, bl_error *error);

/* The transmission that checked work describes. It points into the work. */
bl_transmission bl_transmission_from_wire(const Beamlink__Work *work, const bl_link *link,
                                          bl_batch batch);
