// Whatever is accepted as a stored payload can be written again, and read again.
#include "pipeline/formats/payload.h"
#include "tests/fuzz/check.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct span rest = {data, size};
    struct payload payload;
    struct failure failure;
    if (!payload_read(byte_reader_from_span(&rest), 1 << 20, &payload, &failure))
        return 0;
    struct bytes again = {0};
    REQUIRE(payload_write(payload_view(&payload), byte_writer_to_bytes(&again)));
    REQUIRE(again.size == size - rest.size);
    payload_clear(&payload);
    rest = bytes_span(&again);
    REQUIRE(payload_read(byte_reader_from_span(&rest), 1 << 20, &payload, &failure));
    payload_clear(&payload);
    bytes_clear(&again);
    return 0;
}
