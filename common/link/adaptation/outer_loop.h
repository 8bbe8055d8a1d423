/* The outer loop of link adaptation. It keeps a margin, which starts at 0 and is taken off the SNR
 * before a format is chosen. Each failure raises the margin and each success lowers it, by steps
 * that balance at the wanted error rate. */
#pragma once

#include "link/link.h"

/* Returns the margin in dB after the outcome of one more first attempt. */
double bl_next_margin_db(const bl_link *link, double margin_db, bool has_failed);
