/* The retries of `tunnel` and `send`, over a scripted link with no clock and no device. */
#include "session/arq.h"
#include "support.h"

#include <math.h>
#include <string.h>

enum { DATA = 10, FRAME = DATA + BL_CRC_BYTES + 1, MOST_BURST = 8, LONGEST = 64 };

static bl_arq *arq_with(int retries, int queue, int burst)
{
    return bl_arq_create((bl_arq_spec){.frame_bytes = FRAME,
                                       .data_bytes = DATA,
                                       .has_crc = true,
                                       .retries = retries,
                                       .queue = queue,
                                       .burst = burst});
}

/* Byte i of a packet is its tag plus i. */
static bool offer(bl_arq *arq, int tag, size_t size, double arrival)
{
    uint8_t bytes[LONGEST];
    for (size_t i = 0; i < size; i++)
        bytes[i] = (uint8_t)((size_t)tag + i);
    return bl_arq_offer(arq, bytes, size, arrival);
}

/* Sends the next burst as soon as it can start. Bit f of `damaged` flips a bit in that byte of
 * frame f. */
static bl_arq_counts send_burst(bl_arq *arq, unsigned damaged, int byte)
{
    uint8_t frames[MOST_BURST][FRAME];
    const int count = bl_arq_begin_burst(arq, (uint64_t)bl_arq_next_burst(arq), frames[0]);
    for (int f = 0; f < count; f++)
        frames[f][byte] ^= damaged >> f & 1;
    return bl_arq_end_burst(arq, frames[0]);
}

static void expect_delivered(bl_arq *arq, int tag, size_t size, uint64_t end)
{
    const bl_packet *packet = bl_arq_settled(arq);
    ck_assert(packet && !packet->is_lost);
    ck_assert_uint_eq(packet->size, size);
    ck_assert_uint_eq(packet->end, end);
    for (size_t i = 0; i < size; i++)
        ck_assert_uint_eq(packet->received[i], (uint8_t)((size_t)tag + i));
    bl_arq_remove_settled(arq);
}

START_TEST(a_packet_takes_whole_frames_from_its_arrival_on)
{
    bl_arq *arq = arq_with(3, 4, 8);
    ck_assert(isinf(bl_arq_next_burst(arq)) && !bl_arq_settled(arq));
    ck_assert(offer(arq, 1, 25, 6.2));
    ck_assert_double_eq(bl_arq_next_burst(arq), 7);
    ck_assert_uint_eq(send_burst(arq, 0, 0).frames, 3);
    expect_delivered(arq, 1, 25, 10);
    ck_assert(isinf(bl_arq_next_burst(arq)) && !bl_arq_settled(arq));
    bl_arq_destroy(arq);
}
END_TEST

START_TEST(a_packet_is_not_sent_before_it_arrives)
{
    bl_arq *arq = arq_with(3, 4, 8);
    ck_assert(offer(arq, 1, 20, 0) && offer(arq, 2, 10, 2) && offer(arq, 3, 10, 3.5));
    ck_assert_uint_eq(send_burst(arq, 0, 0).frames, 3);
    ck_assert_double_eq(bl_arq_next_burst(arq), 4);
    bl_arq_destroy(arq);
}
END_TEST

/* The damage is in the data, in the zeros that fill a frame up, or in the CRC. */
START_TEST(a_failed_frame_leads_the_next_burst_and_holds_later_packets_back)
{
    bl_arq *arq = arq_with(3, 4, 3);
    ck_assert(offer(arq, 1, 15, 0) && offer(arq, 50, 10, 0) && offer(arq, 90, 10, 0));
    const bl_arq_counts first = send_burst(arq, 1 << 1, (int[]){0, DATA - 1, DATA + 3}[_i]);
    ck_assert(first.frames == 3 && first.frame_errors == 1 && first.retries == 0 &&
              !first.lost_frames);
    ck_assert_ptr_null(bl_arq_settled(arq));
    const bl_arq_counts second = send_burst(arq, 0, 0);
    ck_assert(second.frames == 2 && second.frame_errors == 0 && second.retries == 1);
    expect_delivered(arq, 1, 15, 4);
    expect_delivered(arq, 50, 10, 3);
    expect_delivered(arq, 90, 10, 5);
    bl_arq_destroy(arq);
}
END_TEST

START_TEST(a_frame_is_sent_once_more_than_its_retries_and_then_lost)
{
    const int retries = _i;
    bl_arq *arq = arq_with(retries, 4, 1);
    ck_assert(offer(arq, 2, 7, 0) && offer(arq, 9, 10, 0));
    for (int attempt = 0; attempt <= retries; attempt++) {
        ck_assert_ptr_null(bl_arq_settled(arq));
        const bl_arq_counts counts = send_burst(arq, 1, 0);
        ck_assert_uint_eq(counts.lost_frames, attempt == retries);
        ck_assert_uint_eq(counts.lost_bytes, attempt == retries ? 7 : 0);
    }
    ck_assert(bl_arq_settled(arq)->is_lost && bl_arq_settled(arq)->received[0] == (2 ^ 1));
    bl_arq_remove_settled(arq);
    send_burst(arq, 0, 0);
    expect_delivered(arq, 9, 10, (uint64_t)retries + 2);
    bl_arq_destroy(arq);
}
END_TEST

START_TEST(a_full_queue_refuses_packets_until_one_has_left)
{
    bl_arq *arq = arq_with(0, 2, 8);
    ck_assert(!offer(arq, 0, 0, 0));
    ck_assert(offer(arq, 1, 5, 0) && offer(arq, 2, 5, 0) && !offer(arq, 3, 5, 0));
    send_burst(arq, 0, 0);
    ck_assert(!offer(arq, 3, 5, 0));
    expect_delivered(arq, 1, 5, 1);
    ck_assert(offer(arq, 3, 5, 0));
    bl_arq_destroy(arq);
}
END_TEST

START_TEST(another_frame_with_a_good_crc_is_refused)
{
    uint8_t frames[2][FRAME];
    bl_arq *arq = arq_with(0, 2, 2);
    ck_assert(offer(arq, 1, 20, 0));
    ck_assert_int_eq(bl_arq_begin_burst(arq, 0, frames[0]), 2);
    memcpy(frames[1], frames[0], FRAME);
    ck_assert_uint_eq(bl_arq_end_burst(arq, frames[0]).frame_errors, 1);
    bl_arq_destroy(arq);
}
END_TEST

START_TEST(without_a_crc_errors_are_delivered)
{
    bl_arq *arq = bl_arq_create(
        (bl_arq_spec){.frame_bytes = FRAME, .data_bytes = FRAME, .queue = 1, .burst = 2});
    ck_assert(offer(arq, 4, FRAME, 0));
    ck_assert_uint_eq(send_burst(arq, 1, 0).frame_errors, 0);
    ck_assert(!bl_arq_settled(arq)->is_lost && bl_arq_settled(arq)->received[0] == (4 ^ 1));
    bl_arq_destroy(arq);
}
END_TEST

/* Each frame fails with probability 1/2. A frame then takes 2 - 2^-R attempts on average, and is
 * lost with probability 2^-(R + 1). */
START_TEST(random_failures_cost_what_the_geometric_series_says)
{
    enum { PACKETS = 20000, RETRIES = 2 };
    reseed(_i);
    bl_arq *arq = arq_with(RETRIES, 5, 1 + below(MOST_BURST));
    int offered = 0, settled = 0, lost = 0;
    double attempts = 0;
    while (settled < PACKETS) {
        while (offered < PACKETS && offer(arq, offered, DATA, 0))
            offered++;
        attempts += (double)send_burst(arq, (unsigned)below(1 << MOST_BURST), below(DATA)).frames;
        for (; bl_arq_settled(arq); settled++) {
            const bl_packet *packet = bl_arq_settled(arq);
            ck_assert_uint_eq(packet->sent[0], (uint8_t)settled);
            ck_assert(packet->is_lost == (memcmp(packet->sent, packet->received, DATA) != 0));
            lost += packet->is_lost;
            bl_arq_remove_settled(arq);
        }
    }
    ck_assert_double_eq_tol(attempts / PACKETS, 1.75, 5 * sqrt(0.6875 / PACKETS));
    ck_assert_double_eq_tol((double)lost / PACKETS, 0.125, 5 * sqrt(0.125 * 0.875 / PACKETS));
    bl_arq_destroy(arq);
}
END_TEST

/* Frames hold from 1 to DATA bytes, at random. */
static bl_decision choose_at_random(void *context, uint64_t time)
{
    (void)context;
    (void)time;
    return (bl_decision){.frame_bits = 8 * (size_t)(1 + below(DATA) + BL_CRC_BYTES)};
}

static void count_outcome(void *context, bl_decision decision, bool has_failed)
{
    *(size_t *)context += has_failed ? 0 : decision.frame_bits / 8 - BL_CRC_BYTES;
}

START_TEST(frames_of_any_size_are_filled_and_failed_ones_cut_anew)
{
    enum { PACKETS = 500 };
    reseed(_i);
    size_t carried = 0, offered = 0, sizes[PACKETS];
    bl_arq *arq = bl_arq_create((bl_arq_spec){
        .frame_bytes = FRAME,
        .data_bytes = DATA,
        .has_crc = true,
        .retries = 100,
        .queue = PACKETS,
        .burst = 1,
        .shares_frames = true,
        .chooser = {.context = &carried, .choose = choose_at_random, .learn = count_outcome}});
    for (int tag = 0; tag < PACKETS; tag++) {
        sizes[tag] = 1 + (size_t)below(2 * DATA);
        offered += sizes[tag];
        ck_assert(offer(arq, tag, sizes[tag], 0));
    }
    while (!isinf(bl_arq_next_burst(arq)))
        send_burst(arq, (unsigned)below(2), 0);
    ck_assert(carried >= offered && carried < offered + DATA);
    for (int tag = 0; tag < PACKETS; tag++) {
        const bl_packet *packet = bl_arq_settled(arq);
        ck_assert_ptr_nonnull(packet);
        expect_delivered(arq, tag, sizes[tag], packet->end);
    }
    bl_arq_destroy(arq);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_packet_takes_whole_frames_from_its_arrival_on);
    tcase_add_test(tests, a_packet_is_not_sent_before_it_arrives);
    tcase_add_loop_test(tests, a_failed_frame_leads_the_next_burst_and_holds_later_packets_back, 0,
                        3);
    tcase_add_loop_test(tests, a_frame_is_sent_once_more_than_its_retries_and_then_lost, 0, 4);
    tcase_add_test(tests, a_full_queue_refuses_packets_until_one_has_left);
    tcase_add_test(tests, another_frame_with_a_good_crc_is_refused);
    tcase_add_loop_test(tests, frames_of_any_size_are_filled_and_failed_ones_cut_anew, 0, 4);
    tcase_add_test(tests, without_a_crc_errors_are_delivered);
    tcase_add_loop_test(tests, random_failures_cost_what_the_geometric_series_says, 0, 4);
}
