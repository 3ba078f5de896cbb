#include "pipeline/formats/gzip.h"

#define ZLIB_CONST
#include <zlib.h>

enum { STEP = 1 << 18, GZIP_WRAPPER = 16 };

bool gzip_recognise(struct span input)
{
    return span_starts_with(input, "\x1f\x8b\x08");
}

static bool members_inflate(z_stream *stream, struct span input, size_t max_bytes,
                            struct bytes *out, struct failure *failure)
{
    for (size_t offset = 0;;) {
        if (!bytes_reserve(out, STEP))
            return fail_no_memory(failure);
        stream->next_in = input.data + offset;
        stream->avail_in = input.size - offset < STEP ? (uInt)(input.size - offset) : STEP;
        stream->next_out = out->data + out->size;
        stream->avail_out = STEP;
        int status = inflate(stream, Z_NO_FLUSH);
        offset = (size_t)(stream->next_in - input.data);
        out->size += STEP - stream->avail_out;

        if (out->size > max_bytes)
            return fail(failure, FAILURE_TOO_LARGE,
                        "after gunzip the data is larger than the limit of %zu bytes", max_bytes);
        if (status == Z_MEM_ERROR)
            return fail_no_memory(failure);
        if (status == Z_STREAM_END) {
            // Parallel compressors write many members. Like gzip, ignore padding after the last.
            if (!gzip_recognise(span_from(input, offset)))
                return true;
            status = inflateReset(stream);
        }
        if (status != Z_OK)
            return fail(failure, FAILURE_DAMAGED, "gzip, byte %zu: %s", offset,
                        stream->msg ? stream->msg : "the data is cut short");
    }
}

bool gzip_inflate(struct span input, size_t max_bytes, struct bytes *out, struct failure *failure)
{
    *out = (struct bytes){0};
    z_stream stream = {0};
    if (inflateInit2(&stream, GZIP_WRAPPER + MAX_WBITS) != Z_OK)
        return fail_no_memory(failure);
    bool inflated = members_inflate(&stream, input, max_bytes, out, failure);
    inflateEnd(&stream);
    if (inflated)
        bytes_shrink(out);
    else
        bytes_clear(out);
    return inflated;
}
