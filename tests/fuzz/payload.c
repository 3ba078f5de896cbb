// Whatever is accepted as a stored payload can be written again, and then reads back the same.
#include "pipeline/formats/payload.h"
#include "tests/fuzz/check.h"

#include <string.h>

enum { VERSION_AT = 4 };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct span rest = {data, size};
    struct payload payload;
    struct failure failure;
    if (!payload_read(byte_reader_from_span(&rest), 1 << 20, &payload, &failure))
        return 0;
    struct bytes again = {0}, third = {0};
    REQUIRE(payload_write(payload_view(&payload), byte_writer_to_bytes(&again)));
    // A later version may hold sections that a reader skips.
    REQUIRE(data[VERSION_AT] > 1 || again.size == size - rest.size);
    payload_clear(&payload);
    rest = bytes_span(&again);
    REQUIRE(payload_read(byte_reader_from_span(&rest), 1 << 20, &payload, &failure));
    REQUIRE(payload_write(payload_view(&payload), byte_writer_to_bytes(&third)));
    REQUIRE(third.size == again.size && memcmp(third.data, again.data, again.size) == 0);
    payload_clear(&payload);
    bytes_clear(&again);
    bytes_clear(&third);
    return 0;
}
