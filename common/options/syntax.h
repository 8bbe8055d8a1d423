/* The options whose values have a syntax of their own. Each has a `read` and a `write` for its row
 * in the table, as options/option.h describes them. */
#pragma once

#include "options/option.h"

#define BL_SPECIAL_OPTION(name)                                                                    \
    bool bl_read_##name(bl_config *config, char *text, bl_error *error);                           \
    json_t *bl_write_##name(const bl_config *config)
BL_SPECIAL_OPTION(antennas);
BL_SPECIAL_OPTION(precoded);
BL_SPECIAL_OPTION(precoder);
BL_SPECIAL_OPTION(modulation);
BL_SPECIAL_OPTION(power);
BL_SPECIAL_OPTION(code);
BL_SPECIAL_OPTION(puncture);
BL_SPECIAL_OPTION(rate);
BL_SPECIAL_OPTION(recording);
BL_SPECIAL_OPTION(snr);
BL_SPECIAL_OPTION(shard);
BL_SPECIAL_OPTION(taps);
BL_SPECIAL_OPTION(tap_delays);
BL_SPECIAL_OPTION(angles);
BL_SPECIAL_OPTION(tx_array);
BL_SPECIAL_OPTION(rx_array);
BL_SPECIAL_OPTION(tx_spacing);
BL_SPECIAL_OPTION(rx_spacing);
BL_SPECIAL_OPTION(tx_element);
BL_SPECIAL_OPTION(rx_element);
BL_SPECIAL_OPTION(heading);
BL_SPECIAL_OPTION(path_layout);

/* The mean profile of recorded paths is read as taps are, and these write it. */
json_t *bl_write_path_powers(const bl_config *config);
json_t *bl_write_path_delays(const bl_config *config);

/* For an option that was turned into another before the reading began. */
bool bl_read_nothing(bl_config *config, char *text, bl_error *error);

/* Reads the name of a preset. It is never written, since the options that it sets are. */
bool bl_read_ofdm(bl_config *config, char *text, bl_error *error);

/* Gives the code the rate that is nearest to this one, among the simple fractions that it has.
 * Returns false if none is near enough, and the error then lists the code's rates. */
bool bl_choose_rate(bl_config *config, double rate, bl_error *error);

/* Writes the LDPC decoder's name, even where it is the default. */
json_t *bl_write_decoder(const bl_config *config);

/* Writes the cyclic prefix, even where it is 0. */
json_t *bl_write_prefix(const bl_config *config);

BL_SPECIAL_OPTION(adaptation);

/* Writes the frame's bits as they were given, where adaptation has changed them. */
json_t *bl_write_frame_bits(const bl_config *config);

BL_SPECIAL_OPTION(motion);
BL_SPECIAL_OPTION(estimator_delays);

/* Each of these two writes its number in a slot, even where it is 0. */
json_t *bl_write_mcs(const bl_config *config);
json_t *bl_write_rnti(const bl_config *config);

/* Writes the pilots, unless they are a slot's. */
json_t *bl_write_pilots(const bl_config *config);

/* Writes the estimator, unless it is the least squares that --pilots has by default. */
json_t *bl_write_estimator(const bl_config *config);
