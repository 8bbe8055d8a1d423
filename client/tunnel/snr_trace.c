#include "tunnel/snr_trace.h"

#include <stdlib.h>

bool bl_snr_trace_add(bl_snr_trace *trace, double seconds, double snr_db)
{
    if ((trace->count & (trace->count + 1)) == 0) {
        void *rows = realloc(trace->rows, (2 * trace->count + 1) * sizeof *trace->rows);
        if (!rows)
            return false;
        trace->rows = rows;
    }
    trace->rows[trace->count].seconds = seconds;
    trace->rows[trace->count++].snr_db = snr_db;
    return true;
}

double bl_snr_trace_at(const bl_snr_trace *trace, double seconds)
{
    size_t low = 0, high = trace->count; /* the first row after that time is among these */
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (trace->rows[middle].seconds > seconds)
            high = middle;
        else
            low = middle + 1;
    }
    if (low == 0 || low == trace->count)
        return trace->rows[low ? low - 1 : 0].snr_db;
    const double share = (seconds - trace->rows[low - 1].seconds) /
                         (trace->rows[low].seconds - trace->rows[low - 1].seconds);
    return trace->rows[low - 1].snr_db +
           share * (trace->rows[low].snr_db - trace->rows[low - 1].snr_db);
}
