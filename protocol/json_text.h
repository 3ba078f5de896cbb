// Between JSON values and text.
#ifndef GROOMD_PROTOCOL_JSON_TEXT_H
#define GROOMD_PROTOCOL_JSON_TEXT_H

#include "pipeline/base/bytes.h"
#include "protocol/problem.h"

// Gives json_from_float's numbers their shortest form.
#define JSON_TEXT_FLAGS JSON_REAL_PRECISION(9)

// Reads JSON as people save it: in any Unicode encoding, gzipped or not. Every number comes back
// as a real. `max_bytes` bounds the size after gunzip.
json_t *json_text_parse(struct span text, size_t max_bytes, struct problem *problem);

// A JSON string from any bytes: what is not UTF-8 becomes question marks.
json_t *json_text_mend(const char *text);

// The number with the fewest digits that reads back as the same float.
json_t *json_from_float(float value);
json_t *json_from_floats(const float *values, size_t count);

// The member, unless it is absent or null.
json_t *json_given(const json_t *object, const char *key);

#endif
