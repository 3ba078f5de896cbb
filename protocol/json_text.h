// Converts between JSON values and text.
#ifndef GROOMD_PROTOCOL_JSON_TEXT_H
#define GROOMD_PROTOCOL_JSON_TEXT_H

#include "pipeline/base/bytes.h"
#include "protocol/problem.h"

// With these flags, the numbers of json_from_float are printed in their shortest form.
#define JSON_TEXT_FLAGS JSON_REAL_PRECISION(9)

// Parses JSON in any Unicode encoding, gzipped or not. Every number comes back
// as a real. `max_bytes` bounds the size after gunzip.
json_t *json_text_parse(struct span text, size_t max_bytes, struct problem *problem);

// Makes a JSON string from any bytes. Those that are not valid UTF-8 become question marks.
json_t *json_text_mend(const char *text);

// Returns the number with the fewest digits that reads back as the same float.
json_t *json_from_float(float value);
json_t *json_from_floats(const float *values, size_t count);

// Returns the member, or NULL if it is absent or JSON's null.
json_t *json_given(const json_t *object, const char *key);

#endif
