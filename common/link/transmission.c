#include "link/transmission.h"

bl_transmission bl_first_transmission(const bl_link *link, bl_batch air, const uint8_t *bytes)
{
    const bl_payloads payloads = {
        .key = bl_philox_key(link->seed, air.snr_db), .first = air.first_frame, .bytes = bytes};
    return (bl_transmission){.format = &link->format, .payloads = payloads, .air = air};
}

bl_transmission bl_transmission_part(const bl_transmission *transmission, size_t done, int most)
{
    bl_transmission part = *transmission;
    part.air = bl_batch_part(transmission->air, done, most);
    part.payloads.first += done;
    if (part.payloads.numbers)
        part.payloads.numbers += done;
    if (part.versions)
        part.versions += done;
    if (part.payloads.bytes)
        part.payloads.bytes += done * ((part.format->frame_bits + 7) / 8);
    return part;
}

uint8_t bl_attempt_version(const bl_format *format, int attempt)
{
    static const uint8_t order[BL_REDUNDANCY_VERSIONS] = {0, 2, 3,
                                                          1}; /* that of TS 38.104's tests */
    return bl_format_is_slot(format) ? order[attempt % BL_REDUNDANCY_VERSIONS] : 0;
}
