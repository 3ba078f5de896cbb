// Reads text line by line and word by word. Blank lines, and comments from a word that starts
// with #, are skipped. A backslash at the end of a line joins the next to it.
#ifndef GROOMD_PIPELINE_FORMATS_SCANNER_H
#define GROOMD_PIPELINE_FORMATS_SCANNER_H

#include "pipeline/formats/importer.h"

// Start with `rest` set, and `reading` too if failures are to be reported.
struct scanner {
    struct reading *reading;
    struct span rest; // after the current line
    struct span line; // what is left of the current line
    size_t line_number;
};

// Moves to the next line that has a word. False at the end of the text.
bool scanner_next_line(struct scanner *scanner);
bool scanner_has_word(struct scanner *scanner);
// Empty at the end of the line.
struct span scanner_word(struct scanner *scanner);
// The rest of the line without the space around it.
struct span scanner_remainder(struct scanner *scanner);

// These fail with the line, `what` was expected, and what stands there instead.
bool scanner_floats(struct scanner *scanner, const char *what, float *out, size_t count);
bool scanner_integer(struct scanner *scanner, const char *what, int64_t low, int64_t high,
                     int64_t *out);
bool scanner_line_end(struct scanner *scanner);
bool scanner_fail(struct scanner *scanner, const char *what, struct span found);

// False unless the whole word is a whole number of at most 18 digits.
bool integer_parse(struct span word, int64_t *out);

#endif
