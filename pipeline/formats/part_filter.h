// Decides which parts of a mesh are kept, by the `hide` and `show` of struct import_options.
#ifndef GROOMD_PIPELINE_FORMATS_PART_FILTER_H
#define GROOMD_PIPELINE_FORMATS_PART_FILTER_H

#include "pipeline/formats/importer.h"

enum { PART_HIDDEN = 1, PART_SHOWN = 2 };

// Start with `hide` and `show` set.
struct part_filter {
    const char *hide, *show;
    bool matched[2][IMPORT_HIDE_BYTES]; // by where each pattern starts in `hide` and in `show`
    char names[160];                    // the first that were seen, for messages
};

// The lists that name it. A part's marks are those of all its names, or-ed.
unsigned part_filter_mark(struct part_filter *filter, struct span name);
bool part_filter_keeps(const struct part_filter *filter, unsigned marks);

// Warns of each pattern that named nothing.
void part_filter_report(const struct part_filter *filter, struct reading *reading);
bool fail_all_hidden(const struct part_filter *filter, struct reading *reading);

#endif
