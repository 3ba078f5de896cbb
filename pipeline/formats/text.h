// Text as people save it.
#ifndef GROOMD_PIPELINE_FORMATS_TEXT_H
#define GROOMD_PIPELINE_FORMATS_TEXT_H

#include "pipeline/base/bytes.h"
#include "pipeline/base/failure.h"

// Gives valid UTF-8 with no byte-order mark and no NUL, whose lines end in "\n" alone. Reads UTF-8,
// and UTF-16 and UTF-32 in either byte order, marked or not. Anything else is FAILURE_DAMAGED, with
// the line and the cause. `out` is overwritten, and ends in a NUL that its size does not count.
bool text_decode(struct span input, struct bytes *out, struct failure *failure);

// The same for a file whose meaning is all in ASCII: what is not UTF-8 is read as Latin-1, since it
// can only be in a name or a comment, and typographic spaces and minus signs become plain ones.
bool text_decode_leniently(struct span input, struct bytes *out, struct failure *failure);

// Whether the input starts as text does, in any of those encodings.
bool text_recognise(struct span input);

// Makes a string of at most `size` bytes, its NUL included, safe to show: ends it, and turns
// control characters and what is not UTF-8 into question marks.
void text_make_printable(char *string, size_t size);

#endif
