#include "channel/correlation.h"

#include "base/linear.h"
#include "kernels/kernels.h"

#include <math.h>

/* One side's correlation, as a recursion or as a Cholesky factor. */
typedef struct {
    int antennas;
    double neighbours; /* rho, where antennas i and j are correlated by rho^|i - j| */
    double ends;       /* 3GPP's a, where they are correlated by a^((|i - j| / (N - 1))^2) */
    double *factor;    /* of the second */
} side;

/* Such a matrix is nearly singular, so a little is added to its diagonal, as the standard does too.
 */
static void factorize(const side *s)
{
    const double loading = 1e-6;
    const int n = s->antennas;
    double by_distance[BL_MAX_ANTENNAS] = {1};
    for (int distance = 1; distance < n; distance++)
        by_distance[distance] = pow(s->ends, pow((double)distance / (n - 1), 2)) / (1 + loading);
    for (int i = 0; i < n; i++)
        for (int j = 0; j <= i; j++)
            s->factor[i * n + j] = by_distance[i - j];
    bl_cholesky(s->factor, (size_t)n);
}

static void correlate_line(const side *s, float complex *first, ptrdiff_t stride)
{
    if (s->ends > 0) {
        for (int i = s->antennas - 1; i >= 0; i--) {
            float complex sum = 0;
            for (int j = 0; j <= i; j++)
                sum += (float)s->factor[i * s->antennas + j] * first[j * stride];
            first[i * stride] = sum;
        }
        return;
    }
    const float own_share = (float)sqrt(1 - s->neighbours * s->neighbours);
    for (int i = 1; i < s->antennas; i++)
        first[i * stride] =
            (float)s->neighbours * first[(i - 1) * stride] + own_share * first[i * stride];
}

/* Returns whether the side is correlated at all. */
static bool prepare(const side *s)
{
    if (s->ends > 0)
        factorize(s);
    return s->ends > 0 || s->neighbours != 0;
}

void bl_correlate_antennas(const bl_channel_model *model, int count, float complex *h)
{
    /* Table B.2.3.1.2-1, as the base station's a and the terminal's. */
    static const double ends[][2] = {
        [BL_MEDIUM] = {0.3, 0.9}, [BL_MEDIUM_A] = {0.3, 0.3874}, [BL_HIGH] = {0.9, 0.9}};
    if (!bl_channel_is_correlated(model))
        return;
    const ptrdiff_t rows = model->rx_antennas, columns = model->tx_antennas;
    const bool base_transmits = model->base_station == BL_BASE_TRANSMITS;
    double factor[BL_MAX_ANTENNAS * BL_MAX_ANTENNAS] = {0};
    const side tx = {.antennas = (int)columns,
                     .neighbours = model->tx_correlation,
                     .ends = ends[model->correlation_level][!base_transmits],
                     .factor = factor};
    const side rx = {.antennas = (int)rows,
                     .neighbours = model->rx_correlation,
                     .ends = ends[model->correlation_level][base_transmits],
                     .factor = factor};
    if (prepare(&tx))
        for (ptrdiff_t row = 0; row < count * rows; row++)
            correlate_line(&tx, &h[row * columns], 1);
    if (prepare(&rx))
        for (ptrdiff_t matrix = 0; matrix < count; matrix++)
            for (ptrdiff_t column = 0; column < columns; column++)
                correlate_line(&rx, &h[matrix * rows * columns + column], columns);
}
