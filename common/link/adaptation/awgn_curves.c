/* A curve is taken to be a Gaussian tail in decibels, through two measured points. */
#include "link/adaptation/awgn_curves.h"

#include "fec/mcs.h"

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

static double snr_on(curve c, double steps_below_half)
{
    return c.half_db + steps_below_half * (c.low_db - c.half_db);
}

/* A frame beyond the largest size fails as several independent ones of that size would. */
double bl_awgn_snr_db(const bl_framing *framing, double error_rate)
{
    const bl_format *format = framing->format;
    const curve *by_size = curves[family_of(format)][format->choice.mcs];
    const double symbols =
        (double)framing->sizes.coded_bits / bl_modulation_bits(format->grouping.modulations[0]);
    const double size = fmax(log(symbols / LEAST_SYMBOLS) / log(SIZE_FACTOR), 0);
    const double parts = pow(SIZE_FACTOR, fmax(size - (SIZES - 1), 0));
    const double steps =
        deviations_for(1 - pow(1 - error_rate, 1 / parts)) / deviations_for(LOW_RATE);
    const int below = (int)fmin(size, SIZES - 2);
    const double share = fmin(size - below, 1);
    return (1 - share) * snr_on(by_size[below], steps) + share * snr_on(by_size[below + 1], steps);
}
