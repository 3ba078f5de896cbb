// A strand's segment in each lane, and the queue in which segments wait to fill a vector.
#ifndef GROOMD_PIPELINE_NATIVE_SEGMENT_H
#define GROOMD_PIPELINE_NATIVE_SEGMENT_H

#include "pipeline/native/packing.h"

enum { SEGMENT_FIELDS = 19 };

union segment {
    struct {
        v3 ends[2], tangents[2];
        real along[2], visibility[2];
        real widths[2]; // in metres
        bits tag;
    };
    bits fields[SEGMENT_FIELDS];
};
_Static_assert(sizeof(union segment) == sizeof(bits[SEGMENT_FIELDS]), "a field is not counted");

// Bundles have few strands at a distance, strands end unevenly, and many segments are hidden.
struct segment_queue {
    union segment waiting;
    uint32_t count;
};

// Adds a set of lanes. Returns true if that has made a whole vector, which is then in `full`.
SHARED bool segments_queue(struct segment_queue *queue, const union segment *added, uint32_t lanes,
                           union segment *full)
{
    // Those that do not fit wrap around to the first lanes, where the next vector begins.
    bits order = bits_pick(packing_order(lanes), lane_indices() - queue->count);
    mask is_taken = (whole)lane_indices() < (int32_t)queue->count;
    uint32_t count = queue->count + lanes_count(lanes);
    queue->count = count % LANES;
    if (count < LANES) {
        UNROLLED
        for (int i = 0; i < SEGMENT_FIELDS; i++)
            queue->waiting.fields[i] =
                bits_choose(is_taken, queue->waiting.fields[i], bits_pick(added->fields[i], order));
        return false;
    }
    UNROLLED
    for (int i = 0; i < SEGMENT_FIELDS; i++) {
        bits moved = bits_pick(added->fields[i], order);
        full->fields[i] = bits_choose(is_taken, queue->waiting.fields[i], moved);
        queue->waiting.fields[i] = moved;
    }
    return true;
}

#endif
