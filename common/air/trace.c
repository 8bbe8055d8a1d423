#include "air/trace.h"

#include <math.h>
#include <stdlib.h>

bool bl_trace_add(bl_trace *trace, double seconds, double value)
{
    if ((trace->count & (trace->count + 1)) == 0) {
        void *rows = realloc(trace->rows, (2 * trace->count + 1) * sizeof *trace->rows);
        if (!rows)
            return false;
        trace->rows = rows;
    }
    trace->rows[trace->count].seconds = seconds;
    trace->rows[trace->count++].value = value;
    return true;
}

/* How many rows are at this time or before it. */
static size_t rows_until(const bl_trace *trace, double seconds)
{
    size_t low = 0, high = trace->count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (trace->rows[middle].seconds > seconds)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

double bl_trace_at(const bl_trace *trace, double seconds)
{
    const size_t next = rows_until(trace, seconds);
    if (next == 0 || next == trace->count)
        return trace->rows[next ? next - 1 : 0].value;
    const double share = (seconds - trace->rows[next - 1].seconds) /
                         (trace->rows[next].seconds - trace->rows[next - 1].seconds);
    return trace->rows[next - 1].value +
           share * (trace->rows[next].value - trace->rows[next - 1].value);
}

double bl_trace_next_row(const bl_trace *trace, double seconds, bool *is_level)
{
    const size_t next = rows_until(trace, seconds);
    *is_level =
        next == 0 || next == trace->count || trace->rows[next].value == trace->rows[next - 1].value;
    return next < trace->count ? trace->rows[next].seconds : INFINITY;
}
