// Reads single JSON values, and knows where in the document it is, for its messages. Every
// function that returns false has filled the problem.
#ifndef GROOMD_PROTOCOL_READER_H
#define GROOMD_PROTOCOL_READER_H

#include "protocol/json_text.h"
#include "protocol/names.h"

#include <stdint.h>

struct reader {
    struct problem *problem;
    bool query;   // the object holds a URL's parameters
    bool lenient; // skip unknown fields, which a later version may have stored
    char pointer[PROBLEM_POINTER_BYTES];
};

struct range {
    double min, max;
};

// Each returns the mark that reader_leave takes. There is no need to leave after a failure.
size_t reader_enter(struct reader *reader, const char *key);
size_t reader_enter_index(struct reader *reader, size_t index);
bool reader_leave(struct reader *reader, size_t mark); // always true

// The detail is the place's name, then the message. The place is the member `key` of the current
// value, or with NULL that value itself.
__attribute__((format(printf, 4, 5))) bool reader_fail(struct reader *reader, const char *key,
                                                       enum problem_code code, const char *format,
                                                       ...);

// "... must be `expected`, not `value`".
bool reader_refuse(struct reader *reader, enum problem_code code, const json_t *value,
                   const char *expected);

// Points a problem that was found elsewhere at the current place.
bool reader_blame(struct reader *reader);

// Fails if the object has both members.
bool reader_exclude(struct reader *reader, const json_t *object, const char *one,
                    const char *other);

bool read_number(struct reader *reader, const json_t *value, struct range range, double *out);
bool read_integer(struct reader *reader, const json_t *value, struct range range, uint64_t *out);
// From 1 up to a limit, whose name in limits.h is `limit_name`.
bool read_count(struct reader *reader, const json_t *value, uint64_t limit, const char *limit_name,
                uint64_t *out);
bool read_doubles(struct reader *reader, const json_t *value, struct range range, size_t count,
                  double *out);
// Up to 4.
bool read_floats(struct reader *reader, const json_t *value, struct range range, size_t count,
                 float *out);
// Linear [r, g, b] up to `max`, or sRGB as "#rrggbb" or "#rgb", with or without the sign. `words`
// names what else the field may be, for the message, or is NULL.
bool read_color(struct reader *reader, const json_t *value, double max, const char *words,
                float out[3]);
// `choices` ends with NULL.
bool read_choice(struct reader *reader, const json_t *value, const char *const *choices, int *out);
bool read_id(struct reader *reader, const json_t *value, char out[ID_BYTES]);
// Checks that the value is an array of at most `limit` items. `limit_name` is its name in limits.h.
bool read_list(struct reader *reader, const json_t *value, uint64_t limit, const char *limit_name);

// Whether the value is this word, in any letter case.
bool json_is_word(const json_t *value, const char *word);

#endif
