/* The pieces of NR's transport block coding. tests/system/test_slot.py holds the whole to vectors.
 */
#include "fec/crc.h"
#include "fec/gold.h"
#include "fec/mcs.h"
#include "support.h"

START_TEST(block_sizes_are_the_standards)
{
    static const double rows[][6] = {
#include "transport_sizes.inc"
    };
    for (size_t i = 0; i < BL_COUNT(rows); i++) {
        const double *row = rows[i];
        const bl_mcs mcs = {.symbol_bits = (int)row[0], .rate = row[1]};
        ck_assert_uint_eq(bl_transport_block_bits(mcs, (int)row[2], (int)row[3], (int)row[4]),
                          (size_t)row[5]);
    }
}
END_TEST

/* The catalogues give each CRC of the text "123456789". */
START_TEST(each_crc_has_its_check_value)
{
    enum { BITS = 72 };
    const bl_crc crcs[] = {bl_crc_16, bl_crc_24a, bl_crc_24b};
    const uint32_t expected[] = {0x31C3, 0xCDE703, 0x23EF52};
    const size_t length = BITS + (size_t)crcs[_i].length;
    uint32_t words[BITS + 24], check = 0;
    for (int i = 0; i < BITS; i++)
        words[i] = (uint32_t)('1' + i / 8) >> (7 - i % 8) & 1;
    bl_crc_append(crcs[_i], words, BITS);
    for (size_t i = BITS; i < length; i++)
        check = 2 * check + words[i];
    ck_assert_uint_eq(check, expected[_i]);
    ck_assert(bl_crc_holds(crcs[_i], words, length));
    words[5] ^= 1;
    ck_assert(!bl_crc_holds(crcs[_i], words, length));
}
END_TEST

START_TEST(the_gold_sequence_follows_its_recurrences)
{
    enum { SKIPPED = 1600, COUNT = 333, START = 0x5A5A5A5A };
    uint8_t first[SKIPPED + COUNT] = {1}, second[SKIPPED + COUNT], ours[COUNT];
    for (int n = 0; n < 31; n++)
        second[n] = START >> n & 1;
    for (int n = 0; n + 31 < SKIPPED + COUNT; n++) {
        first[n + 31] = first[n + 3] ^ first[n];
        second[n + 31] = second[n + 3] ^ second[n + 2] ^ second[n + 1] ^ second[n];
    }
    bl_gold_sequence(START, COUNT, ours);
    for (int n = 0; n < COUNT; n++)
        ck_assert_int_eq(ours[n], first[SKIPPED + n] ^ second[SKIPPED + n]);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, block_sizes_are_the_standards);
    tcase_add_loop_test(tests, each_crc_has_its_check_value, 0, 3);
    tcase_add_test(tests, the_gold_sequence_follows_its_recurrences);
}
