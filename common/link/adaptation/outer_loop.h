/* The outer loop of link adaptation. It keeps a margin, which is taken off the SNR before a format
 * is chosen. Each failure raises the margin and each success lowers it, by steps that balance at
 * the wanted error rate. */
#pragma once

#include "link/link.h"

/* Starts as {0}. */
typedef struct {
    double margin_db;
    uint64_t outcomes; /* so far */
} bl_outer_loop;

/* Takes the outcome of a first attempt. */
void bl_outer_loop_learn(bl_outer_loop *loop, const bl_link *link, bool has_failed);
