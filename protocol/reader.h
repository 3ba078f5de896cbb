// Reads single JSON values. The reader tracks its position in the document, so that an error can
// point to the field at fault. Every function that returns false has filled in the problem.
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

// Move the position into a member or an item. Each returns a mark to pass to reader_leave. There is
// no need to leave after a failure.
size_t reader_enter(struct reader *reader, const char *key);
size_t reader_enter_index(struct reader *reader, size_t index);
bool reader_leave(struct reader *reader, size_t mark); // always true

// Sets a problem whose detail is the field's name followed by the message. The field is the member
// `key` of the current value, or the current value itself if `key` is NULL.
__attribute__((format(printf, 4, 5))) bool reader_fail(struct reader *reader, const char *key,
                                                       enum problem_code code, const char *format,
                                                       ...);

// Fails with the message "... must be `expected`, not `value`".
bool reader_refuse(struct reader *reader, enum problem_code code, const json_t *value,
                   const char *expected);

// Marks the current position as the cause of a problem that is already set. Returns false.
bool reader_blame(struct reader *reader);

// Fails if the object has both members.
bool reader_exclude(struct reader *reader, const json_t *object, const char *one,
                    const char *other);

bool read_number(struct reader *reader, const json_t *value, struct range range, double *out);
bool read_integer(struct reader *reader, const json_t *value, struct range range, uint64_t *out);
// Reads an integer from 1 to `limit`, whose name in limits.h is `limit_name`.
bool read_count(struct reader *reader, const json_t *value, uint64_t limit, const char *limit_name,
                uint64_t *out);
bool read_doubles(struct reader *reader, const json_t *value, struct range range, size_t count,
                  double *out);
// `count` is at most 4.
bool read_floats(struct reader *reader, const json_t *value, struct range range, size_t count,
                 float *out);
// Reads linear [r, g, b] up to `max`, or sRGB as "#rrggbb" or "#rgb", where the # is optional.
// `words` lists the other values that the field accepts, for the error message, and may be NULL.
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
