#include "fec/ldpc.h"

#include "base/error.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_Z = 384, WIFI_COLUMNS = 24 };

const char *const bl_ldpc_names[] = {"nr-ldpc", "wifi-648", "wifi-1296", "wifi-1944", NULL};
const char *const bl_ldpc_algorithm_names[] = {"min-star", "sum-product", NULL};

typedef struct {
    uint8_t row, column;
    uint16_t shifts[8];
} nr_entry;

#include "fec/nr_graphs.inc"

static const int wifi_rates[][2] = {{1, 2}, {2, 3}, {3, 4}, {5, 6}};
static const char *const wifi_graphs[][BL_COUNT(wifi_rates)] = {
#include "fec/wifi_graphs.inc"
};

static int wifi_rate_of(const bl_ldpc *code)
{
    for (int i = 0; i < (int)BL_COUNT(wifi_rates); i++)
        if (wifi_rates[i][0] == code->rate[0] && wifi_rates[i][1] == code->rate[1])
            return i;
    return -1;
}

bool bl_ldpc_has_rate(const bl_ldpc *code)
{
    return code->standard == BL_NR_LDPC
               ? 1024 * (int64_t)code->rate[0] >= 30 * (int64_t)code->rate[1] &&
                     20 * code->rate[0] <= 19 * code->rate[1]
               : wifi_rate_of(code) >= 0;
}

static size_t divide_up(size_t a, size_t b)
{
    return (a + b - 1) / b;
}

/* NR's lifting sizes are 2, 3, 5, ... or 15 times a power of two, and that factor names their set.
 */
static int set_of(int z)
{
    return (z >> __builtin_ctz((unsigned)z)) / 2;
}

int bl_ldpc_base_graph(size_t bits, size_t over, size_t under)
{
    return bits <= 292 || (bits <= 3824 && 100 * over <= 67 * under) || 4 * over <= under ? 2 : 1;
}

static int information_columns_of(int base_graph)
{
    return base_graph == 1 ? 22 : 10;
}

size_t bl_ldpc_longest_block(int base_graph)
{
    return (size_t)information_columns_of(base_graph) * MOST_Z;
}

bl_ldpc_plan bl_ldpc_whole_block(int base_graph, size_t bits)
{
    const size_t filled = base_graph == 1 ? 22
                          : bits > 640    ? 10
                          : bits > 560    ? 9
                          : bits > 192    ? 8
                                          : 6;
    int z = (int)BL_MAX(divide_up(bits, filled), 2);
    while (set_of(z) > 7)
        z++;
    return (bl_ldpc_plan){.bits = bits,
                          .blocks = 1,
                          .base_graph = base_graph,
                          .z = z,
                          .information_columns = information_columns_of(base_graph),
                          .columns = base_graph == 1 ? 68 : 52,
                          .skipped_columns = 2};
}

static bl_ldpc_plan plan_nr(const bl_ldpc *code, size_t bits)
{
    const size_t sent = divide_up(bits * (size_t)code->rate[1], (size_t)code->rate[0]);
    const int base_graph = bl_ldpc_base_graph(bits, bits, sent);
    const size_t blocks = divide_up(bits, bl_ldpc_longest_block(base_graph));
    bl_ldpc_plan p = bl_ldpc_whole_block(base_graph, divide_up(bits, blocks));
    p.bits = bits;
    p.sent = sent;
    p.blocks = blocks;
    /* Columns that no block reaches would tell the decoder nothing. */
    const size_t z = (size_t)p.z, shortest = bits / p.blocks;
    const size_t parity = divide_up(sent, p.blocks) - (BL_MAX(shortest, 2 * z) - 2 * z);
    p.columns = BL_MIN(p.information_columns + BL_MAX((int)divide_up(parity, z), BL_NR_CORE_ROWS),
                       p.columns);
    return p;
}

bl_ldpc_plan bl_ldpc_plan_of(const bl_ldpc *code, size_t bits)
{
    if (code->standard == BL_NR_LDPC)
        return plan_nr(code, bits);
    bl_ldpc_plan p = {.bits = bits,
                      .z = 27 * (int)code->standard,
                      .information_columns = WIFI_COLUMNS * code->rate[0] / code->rate[1],
                      .columns = WIFI_COLUMNS};
    p.blocks = divide_up(bits, (size_t)p.information_columns * (size_t)p.z);
    p.sent = bits + p.blocks * (size_t)(p.columns - p.information_columns) * (size_t)p.z;
    return p;
}

static void add_edge(bl_ldpc_graph *graph, int *count, int row, int column, int shift)
{
    graph->edges[(*count)++] = (bl_ldpc_edge){.column = column, .shift = shift % graph->z};
    graph->starts[row + 1] = *count;
}

void bl_ldpc_graph_of(const bl_ldpc *code, const bl_ldpc_plan *plan, bl_ldpc_graph *graph)
{
    int count = 0;
    *graph = (bl_ldpc_graph){
        .z = plan->z, .rows = plan->columns - plan->information_columns, .columns = plan->columns};
    if (!plan->base_graph) {
        const char *text = wifi_graphs[code->standard - BL_WIFI_648][BL_MAX(wifi_rate_of(code), 0)];
        for (int i = 0; i < graph->rows * WIFI_COLUMNS; i++, text += 3)
            if (text[2] != '-')
                add_edge(graph, &count, i / WIFI_COLUMNS, i % WIFI_COLUMNS,
                         (int)strtol(text, NULL, 10));
        return;
    }
    const nr_entry *entry = plan->base_graph == 1 ? base_graph_1 : base_graph_2;
    const nr_entry *end =
        entry + (plan->base_graph == 1 ? BL_COUNT(base_graph_1) : BL_COUNT(base_graph_2));
    for (; entry < end; entry++) {
        if (entry->row >= graph->rows)
            break;
        add_edge(graph, &count, entry->row, entry->column, entry->shifts[set_of(plan->z)]);
    }
}

static size_t share_of(const bl_ldpc_plan *plan, size_t total, size_t block)
{
    return bl_ldpc_share(plan, total, block + 1) - bl_ldpc_share(plan, total, block);
}

/* At its lowest rates NR goes round the codeword several times. */
size_t bl_ldpc_list_sent(const bl_ldpc_plan *plan, size_t block, uint32_t *positions)
{
    const size_t z = (size_t)plan->z, bits = share_of(plan, plan->bits, block);
    const size_t start = (size_t)plan->skipped_columns * z,
                 parity = (size_t)plan->information_columns * z, end = (size_t)plan->columns * z;
    const size_t count = plan->base_graph ? share_of(plan, plan->sent, block) : bits + end - parity;
    for (size_t i = 0, at = start; i < count; i++, at = at + 1 < end ? at + 1 : start) {
        if (at >= bits && at < parity)
            at = parity;
        positions[i] = (uint32_t)at;
    }
    return count;
}

/* sum[i] += bits[(i + shift) mod z] */
static void add_shifted(uint32_t *restrict sum, const uint32_t *restrict bits, int shift, int z)
{
    for (int i = 0; i < z - shift; i++)
        sum[i] ^= bits[i + shift];
    for (int i = 0; i < shift; i++)
        sum[z - shift + i] ^= bits[i];
}

/* In the sum of the core's rows, all parity columns cancel but one shift of the first. After that
 * each row has one new column, which is its last and has no shift. */
void bl_ldpc_encode(const bl_ldpc_plan *plan, const bl_ldpc_graph *graph, uint32_t *codeword)
{
    const int z = graph->z, first = plan->information_columns,
              core = plan->base_graph ? BL_NR_CORE_ROWS : graph->rows;
    uint32_t sum[MOST_Z] = {0};
    int shift = 0;
    memset(codeword + (ptrdiff_t)first * z, 0, (size_t)graph->rows * (size_t)z * sizeof *codeword);
    for (const bl_ldpc_edge *e = graph->edges; e < graph->edges + graph->starts[core]; e++)
        if (e->column < first)
            add_shifted(sum, codeword + (ptrdiff_t)e->column * z, e->shift, z);
        else if (e->column == first)
            shift ^= e->shift;
    add_shifted(codeword + (ptrdiff_t)first * z, sum, (z - shift) % z, z);
    for (int row = 0; row < graph->rows; row++) {
        const bl_ldpc_edge *last = &graph->edges[graph->starts[row + 1] - 1];
        if (row != core - 1)
            for (const bl_ldpc_edge *e = &graph->edges[graph->starts[row]]; e < last; e++)
                add_shifted(codeword + (ptrdiff_t)last->column * z,
                            codeword + (ptrdiff_t)e->column * z, e->shift, z);
    }
}

/* Solves every check that has one unknown bit. Returns whether there was any. */
static bool peel(const bl_ldpc_graph *g, bool *known)
{
    bool found = false;
    for (int check = 0; check < g->rows * g->z; check++) {
        int unknowns = 0, last = 0;
        for (int e = g->starts[check / g->z]; e < g->starts[check / g->z + 1]; e++) {
            if (unknowns > 1)
                break;
            const int bit = g->edges[e].column * g->z + (check + g->edges[e].shift) % g->z;
            unknowns += !known[bit];
            last = known[bit] ? last : bit;
        }
        found |= unknowns == 1;
        known[last] |= unknowns == 1;
    }
    return found;
}

bool bl_ldpc_is_decodable(const bl_ldpc *code, size_t bits)
{
    const bl_ldpc_plan plan = bl_ldpc_plan_of(code, bits);
    uint32_t positions[2 * BL_LDPC_COLUMNS * MOST_Z];
    if (plan.sent / plan.blocks > (size_t)plan.columns * (size_t)plan.z)
        return true; /* every bit of the ring is sent */
    bl_ldpc_graph graph;
    bl_ldpc_graph_of(code, &plan, &graph);
    bool tried[2][2] = {{false}}; /* blocks have one of two sizes, and one of two lengths */
    for (size_t block = 0; block < plan.blocks; block++) {
        const size_t information = share_of(&plan, bits, block);
        bool *is_tried = &tried[information % 2][share_of(&plan, plan.sent, block) % 2];
        if (*is_tried)
            continue;
        *is_tried = true;
        bool known[BL_LDPC_COLUMNS * MOST_Z] = {false};
        memset(known + information, true,
               (size_t)plan.information_columns * (size_t)plan.z - information);
        for (size_t i = bl_ldpc_list_sent(&plan, block, positions); i--;)
            known[positions[i]] = true;
        while (memchr(known, false, information))
            if (!peel(&graph, known))
                return false;
    }
    return true;
}
