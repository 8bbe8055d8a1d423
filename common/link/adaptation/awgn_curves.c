/* A curve is taken to be a Gaussian tail in decibels, through two measured points. */
#include "link/adaptation/awgn_curves.h"

#include "fec/mcs.h"
#include "link/adaptation/information.h"

#include <math.h>

typedef enum {
    NR_TABLE_1,
    NR_TABLE_2,
    NR_TABLE_3,
    WIFI_648,
    WIFI_1296,
    WIFI_1944,
    WIFI_CONVOLUTIONAL,
    FAMILIES
} family;

/* Each scheme was measured with frames of three sizes, each 8 times the one before. */
enum { SIZES = 3, LEAST_SYMBOLS = 144, SIZE_FACTOR = 8 };
static const double LOW_RATE = 0.05;

typedef struct {
    float half_db, low_db; /* where half of the frames fail, and where LOW_RATE of them do */
} curve;

static const curve curves[FAMILIES][BL_MOST_MCS][SIZES] = {
#include "link/adaptation/awgn_curves.inc"
};

static family family_of(const bl_format *format)
{
    if (bl_format_is_slot(format))
        return (family)(NR_TABLE_1 + format->slot.mcs_table - 1);
    if (format->code.family == BL_LDPC)
        return (family)(WIFI_648 + format->code.ldpc.standard - BL_WIFI_648);
    return WIFI_CONVOLUTIONAL;
}

/* How many standard deviations leave this probability in a Gaussian's upper tail. */
static double deviations_for(double probability)
{
    enum { HALVINGS = 20 };
    double low = -8, high = 8;
    for (int i = 0; i < HALVINGS; i++) {
        const double middle = (low + high) / 2;
        *(erfc(middle * M_SQRT1_2) / 2 > probability ? &low : &high) = middle;
    }
    return (low + high) / 2;
}

/* A slot's CRC is coded like its data. */
static double rate_of(const bl_format *format)
{
    const double crc_bits = bl_format_is_slot(format) ? 24 : 0;
    return ((double)format->frame_bits + crc_bits) / (double)bl_format_code_sizes(format).sent;
}

/* The true rate of the frames that were measured at one of the sizes. */
static double measured_rate(const bl_format *format, int size)
{
    if (!bl_format_is_slot(format)) {
        const bl_wifi_mcs mcs = bl_wifi_mcs_at(format->choice.mcs);
        return (double)mcs.rate[0] / mcs.rate[1];
    }
    bl_format measured = {.slot = {.resource_blocks = (int)pow(SIZE_FACTOR, size),
                                   .mcs = format->slot.mcs,
                                   .mcs_table = format->slot.mcs_table,
                                   .dmrs_symbols = 2},
                          .grouping = {.scheme = BL_PLAIN, .streams = 1}};
    bl_format_fill_slot(&measured);
    return rate_of(&measured);
}

/* The information that a bit needed beyond the code's rate, so many of the measured steps below the
 * middle of the curve. */
static double excess_at(const bl_format *format, int size, double steps)
{
    const curve c = curves[family_of(format)][format->choice.mcs][size];
    const double snr = pow(10, (c.half_db + steps * (c.low_db - c.half_db)) / 10);
    const int symbol_bits = bl_modulation_bits(format->grouping.modulations[0]);
    return bl_bit_information(symbol_bits, (float)log2(1 + snr)) - measured_rate(format, size);
}

/* Block sizes come in steps, so the true rate of one MCS differs from frame to frame by a few
 * percent. It is the excess over that rate which carries over from the measurements. A frame beyond
 * the largest size fails as several independent ones of that size would. */
double bl_needed_information(const bl_format *format, double error_rate)
{
    const double symbols = (double)bl_format_code_sizes(format).sent /
                           bl_modulation_bits(format->grouping.modulations[0]);
    const double size = fmax(log(symbols / LEAST_SYMBOLS) / log(SIZE_FACTOR), 0);
    const double parts = pow(SIZE_FACTOR, fmax(size - (SIZES - 1), 0));
    const double steps =
        deviations_for(1 - pow(1 - error_rate, 1 / parts)) / deviations_for(LOW_RATE);
    const int below = (int)fmin(size, SIZES - 2);
    const double share = fmin(size - below, 1), most = 0.9995; /* which a clean channel gives */
    return fmin(rate_of(format) + (1 - share) * excess_at(format, below, steps) +
                    share * excess_at(format, below + 1, steps),
                most);
}
