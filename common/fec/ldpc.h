/* The quasi-cyclic LDPC codes of 5G NR and of IEEE 802.11n: their graphs, how a frame is cut into
 * code blocks, and the encoder. */
#pragma once

#include "kernels/kernels.h"

typedef enum { BL_NR_LDPC, BL_WIFI_648, BL_WIFI_1296, BL_WIFI_1944 } bl_ldpc_standard;
typedef enum { BL_MIN_STAR, BL_SUM_PRODUCT } bl_ldpc_algorithm;

/* Both end with NULL. */
extern const char *const bl_ldpc_names[], *const bl_ldpc_algorithm_names[];

typedef struct {
    bl_ldpc_standard standard;
    int rate[2]; /* in lowest terms */
    int iterations;
    bl_ldpc_algorithm algorithm;
} bl_ldpc;

/* Whether the standard has a code of that rate. */
bool bl_ldpc_has_rate(const bl_ldpc *code);

/* How a frame is coded. A codeword is [column][z]: its information, known zeros, and its parity. */
typedef struct {
    size_t bits, sent, blocks;
    int base_graph; /* 1 or 2; 0 for Wi-Fi */
    int z, information_columns, columns;
    int skipped_columns; /* at the start, which are never sent */
} bl_ldpc_plan;

/* Works out how a frame of so many information bits is cut into code blocks, and their sizes. */
bl_ldpc_plan bl_ldpc_plan_of(const bl_ldpc *code, size_t bits);

/* NR's first rows, whose parity columns depend on each other. Each later row has one of its own. */
enum { BL_NR_CORE_ROWS = 4 };

/* NR's choice of a base graph, 1 or 2, for so many bits at the rate over / under. */
int bl_ldpc_base_graph(size_t bits, size_t over, size_t under);

/* The most bits that one of NR's code blocks holds. */
size_t bl_ldpc_longest_block(int base_graph);

/* The plan of one NR code block with all its parity columns. Nothing is sent yet. */
bl_ldpc_plan bl_ldpc_whole_block(int base_graph, size_t bits);

/* The first of a block's share of `total`. Shares differ by at most one. */
static inline size_t bl_ldpc_share(const bl_ldpc_plan *plan, size_t total, size_t block)
{
    return total * block / plan->blocks;
}

/* Writes the code's graph, with the plan's columns and the rows that go with them. */
void bl_ldpc_graph_of(const bl_ldpc *code, const bl_ldpc_plan *plan, bl_ldpc_graph *graph);

/* Writes where in its codeword each bit is that a block sends, and returns how many there are. */
size_t bl_ldpc_list_sent(const bl_ldpc_plan *plan, size_t block, uint32_t *positions);

/* Fills in the parity of a codeword of sliced bits. */
void bl_ldpc_encode(const bl_ldpc_plan *plan, const bl_ldpc_graph *graph, uint32_t *codeword);

/* Whether message passing recovers every block from its sent bits when there is no noise. */
bool bl_ldpc_is_decodable(const bl_ldpc *code, size_t bits);
