/* The topics by which the help and the manual sort the options of a run. */
#pragma once

typedef enum {
    BL_NO_TOPIC, /* the option stands under the title of its table */
    BL_TOPIC_LINK,
    BL_TOPIC_CODE,
    BL_TOPIC_RECEIVER,
    BL_TOPIC_FEEDBACK,
    BL_TOPIC_OFDM,
    BL_TOPIC_SLOT,
    BL_TOPIC_HARQ,
    BL_TOPIC_CHANNEL,
    BL_TOPIC_MOTION,
    BL_TOPIC_ARRAYS,
    BL_TOPIC_FILES,
    BL_TOPIC_CURVES,
    BL_TOPIC_STOPPING,
    BL_TOPICS
} bl_help_topic;
