/* The LDPC encoders against the standards, and the integer decoder on every kernel level. */
#include "support.h"

#include <math.h>
#include <string.h>
#include <zlib.h>

typedef struct {
    int k, n, symbol_bits, version, z;
    uint32_t crc;
} nr_vector;
typedef struct {
    int n, numerator, denominator;
    uint32_t crc;
    const char *input; /* hexadecimal, or NULL for the usual bits */
} wifi_vector;

#include "ldpc_vectors.inc"

enum { LONGEST = BL_LDPC_COLUMNS * 384 };
static uint32_t information[LONGEST], codeword[LONGEST], sent[2 * LONGEST], positions[2 * LONGEST];

static void make_input(int count, const char *hex)
{
    static const char digits[] = "0123456789abcdef";
    for (uint32_t i = 0, x = 1; i < (uint32_t)count; i++) {
        x = (1103515245 * x + 12345) & 0x7FFFFFFF;
        information[i] =
            hex ? (uint32_t)(strchr(digits, hex[i / 4]) - digits) >> (3 - i % 4) & 1 : x >> 30;
    }
}

static uint32_t checksum(const uint32_t *bits, int count)
{
    uint8_t bytes[LONGEST / 4] = {0};
    for (int i = 0; i < count; i++)
        bytes[i / 8] |= (uint8_t)(bits[i] << (7 - i % 8));
    return (uint32_t)crc32(0, bytes, (unsigned)(count + 7) / 8);
}

/* The link sends version 0 alone. The others start further round the whole codeword. */
static void send_later_version(const bl_ldpc *code, bl_ldpc_plan plan, const nr_vector *v)
{
    static const int starts[2][4] = {{0, 17, 33, 56}, {0, 13, 25, 43}};
    bl_ldpc_graph graph;
    plan.columns = plan.base_graph == 1 ? 68 : 52;
    bl_ldpc_graph_of(code, &plan, &graph);
    bl_ldpc_encode(&plan, &graph, codeword);
    for (int i = 0, at = starts[plan.base_graph - 1][v->version] * plan.z; i < v->n; at++) {
        const int bit = 2 * plan.z + at % ((plan.columns - 2) * plan.z);
        if (bit < v->k || bit >= plan.information_columns * plan.z)
            positions[i++] = (uint32_t)bit;
    }
}

START_TEST(nr_meets_the_vectors)
{
    const nr_vector *v = &nr_vectors[_i];
    const bl_code code = {.family = BL_LDPC,
                          .ldpc = {.standard = BL_NR_LDPC, .rate = {v->k, v->n}}};
    const bl_ldpc_plan plan = bl_ldpc_plan_of(&code.ldpc, (size_t)v->k);
    ck_assert(plan.z == v->z && plan.sent == (size_t)v->n && plan.blocks == 1);
    make_input(v->k, NULL);
    bl_ldpc_codec.encode(&code, information, plan.bits, codeword);
    bl_ldpc_codec.list_sent(&code, plan.bits, 0, positions);
    if (v->version)
        send_later_version(&code.ldpc, plan, v);
    for (int i = 0; i < v->n; i++) /* the standard's interleaver */
        sent[i] =
            codeword[positions[i % v->symbol_bits * (v->n / v->symbol_bits) + i / v->symbol_bits]];
    ck_assert_uint_eq(checksum(sent, v->n), v->crc);
}
END_TEST

START_TEST(wifi_meets_the_vectors)
{
    const wifi_vector *v = &wifi_vectors[_i];
    const int k = v->n * v->numerator / v->denominator;
    const bl_code code =
        config_of("code=wifi-%d rate=%d/%d", v->n, v->numerator, v->denominator).link.format.code;
    make_input(k, v->input);
    bl_ldpc_codec.encode(&code, information, (size_t)k, codeword);
    bl_ldpc_codec.list_sent(&code, (size_t)k, 0, positions);
    for (int i = 0; i < v->n; i++)
        sent[i] = codeword[positions[i]];
    ck_assert_uint_eq(checksum(sent, v->n), v->crc);
}
END_TEST

START_TEST(every_lifting_size_gives_codewords)
{
    const bl_ldpc code = {.standard = BL_NR_LDPC};
    int sizes = 0;
    for (int factor = 2; factor <= 15; factor += factor == 2 ? 1 : 2)
        for (int z = factor; z <= 384; z *= 2, sizes++) {
            const bl_ldpc_plan plan = {.base_graph = _i,
                                       .z = z,
                                       .information_columns = _i == 1 ? 22 : 10,
                                       .columns = _i == 1 ? 68 : 52};
            bl_ldpc_graph g;
            bl_ldpc_graph_of(&code, &plan, &g);
            best_kernels()->random_words((bl_draw){.key = (uint64_t)z}, LONGEST, codeword);
            bl_ldpc_encode(&plan, &g, codeword);
            uint32_t failed = 0;
            for (int check = 0; check < g.rows * z; check++) {
                uint32_t sum = 0;
                for (int e = g.starts[check / z]; e < g.starts[check / z + 1]; e++)
                    sum ^= codeword[g.edges[e].column * z + (check + g.edges[e].shift) % z];
                failed |= sum;
            }
            ck_assert(!failed && g.starts[g.rows] == (_i == 1 ? 316 : 197));
        }
    ck_assert_int_eq(sizes, 51);
}
END_TEST

/* The noise rises from lane to lane, so that some frames stop early and some never do. */
START_TEST(the_integer_decoder_is_the_same_on_every_level)
{
    static const char *const codes[] = {"nr-ldpc rate=1/5",  "nr-ldpc rate=0.26",
                                        "nr-ldpc rate=2/3",  "nr-ldpc rate=5/6",
                                        "wifi-648 rate=5/6", "wifi-1944 rate=1/2"};
    reseed(_i);
    const bl_link link =
        config_of("code=%s frame-bits=%d", codes[_i % 6], 100 + below(_i % 6 == 1 ? 9000 : 2000))
            .link;
    const bl_code_sizes sizes = bl_format_code_sizes(&link.format);
    bl_arena arena = {0};
    uint32_t *words = BL_TAKE(&arena, sizes.encoded, uint32_t),
             *places = BL_TAKE(&arena, sizes.sent, uint32_t);
    bl_reals *llrs = BL_TAKE(&arena, sizes.sent + 1, bl_reals);
    best_kernels()->random_words((bl_draw){.key = (uint64_t)_i}, LONGEST, information);
    bl_ldpc_codec.encode(&link.format.code, information, link.format.frame_bits, words);
    bl_ldpc_codec.list_sent(&link.format.code, link.format.frame_bits, 0, positions);
    for (size_t i = 0; i < sizes.sent * BL_LANES; i++) {
        const size_t lane = i % BL_LANES;
        const double noise = 0.05 * exp(0.17 * (double)lane),
                     symbol = words[positions[i / BL_LANES]] >> lane & 1 ? -1 : 1;
        places[i / BL_LANES] = (uint32_t)(i / BL_LANES);
        llrs[i / BL_LANES].lane[lane] =
            (float)(4 / noise * (symbol + sqrt(noise) * creal(gaussian())));
    }
    const atomic_bool cancel = false;
    bl_decoder_effort efforts[2] = {0};
    for (int level = 0; bl_kernels_level(level); level++) {
        bl_decoder_effort *effort = &efforts[level > 0];
        void *decoder = bl_ldpc_codec.create_decoder(
            &arena, bl_kernels_level(level), &link.format.code,
            (bl_code_frame){
                .bits = link.format.frame_bits, .places = places, .length = sizes.sent});
        *effort = (bl_decoder_effort){.cancel = &cancel};
        bl_ldpc_codec.decode(decoder, llrs, 1, BL_LANES, level ? codeword : sent, effort);
        ck_assert_mem_eq(level ? codeword : sent, sent, link.format.frame_bits * sizeof *sent);
        ck_assert_mem_eq(effort->iterations, efforts[0].iterations, sizeof effort->iterations);
    }
    uint32_t wrong = 0;
    for (size_t i = 0; i < link.format.frame_bits; i++)
        wrong |= sent[i] ^ information[i];
    ck_assert(!(wrong & 0xFF) && wrong >> 31);
    ck_assert(efforts[0].iterations[0] < 6 * sizes.blocks &&
              efforts[0].iterations[31] == 25 * sizes.blocks);
    bl_arena_release(&arena);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, nr_meets_the_vectors, 0, BL_COUNT(nr_vectors));
    tcase_add_loop_test(tests, wifi_meets_the_vectors, 0, BL_COUNT(wifi_vectors));
    tcase_add_loop_test(tests, every_lifting_size_gives_codewords, 1, 3);
    tcase_add_loop_test(tests, the_integer_decoder_is_the_same_on_every_level, 0, 18);
}
