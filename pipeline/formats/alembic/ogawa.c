#include "pipeline/formats/alembic/ogawa.h"

#include <string.h>

enum { ROOT_TOP = 2, ROOT_METADATA = 3, ROOT_METADATA_TABLE = 5, ROOT_CHILDREN = 6 };

static bool fail_at(struct archive *archive, const uint8_t *at, const char *cause)
{
    return fail_at_byte(archive->collector->reading, (size_t)(at - archive->file.data), "%s",
                        cause);
}

// A group and a block of data both start with a count of what follows.
static bool block_read(struct archive *archive, uint64_t offset, size_t item_size, const char *what,
                       struct span *out)
{
    struct reading *reading = archive->collector->reading;
    *out = (struct span){archive->file.data, 0};
    if (!offset)
        return true;
    if (!reading_need(reading, archive->file, offset, 8, what))
        return false;
    uint64_t count = load_u64(archive->file.data + offset);
    if (count > (archive->file.size - offset - 8) / item_size)
        return fail_at_byte(reading, offset, "%s runs past the end of the file", what);
    *out = (struct span){archive->file.data + offset + 8, count * item_size};
    return true;
}

static bool group_size(struct archive *archive, uint64_t group, size_t *out)
{
    struct span references;
    if (!block_read(archive, group, 8, "a group", &references))
        return false;
    *out = references.size / 8;
    return true;
}

// `kind` is OGAWA_DATA or 0.
static bool child_offset(struct archive *archive, uint64_t group, size_t index, uint64_t kind,
                         uint64_t *out)
{
    struct span references;
    if (!block_read(archive, group, 8, "a group", &references))
        return false;
    if (index >= references.size / 8)
        return fail_at(archive, archive->file.data + group, "a group has too few children");
    uint64_t reference = load_u64(references.data + 8 * index);
    *out = reference & ~OGAWA_DATA;
    return !*out || (reference & OGAWA_DATA) == kind ||
           fail_at(archive, references.data + 8 * index,
                   kind ? "a group stands where data should" : "data stands where a group should");
}

static bool child_data(struct archive *archive, uint64_t group, size_t index, struct span *out)
{
    uint64_t offset = 0;
    return child_offset(archive, group, index, OGAWA_DATA, &offset) &&
           block_read(archive, offset, 1, "a block of data", out);
}

// Objects and compounds keep the headers of their children in their last child.
static bool headers_read(struct archive *archive, uint64_t group, struct span *out)
{
    size_t count = 0;
    *out = (struct span){archive->file.data, 0};
    return group_size(archive, group, &count) &&
           (count < 2 || child_data(archive, group, count - 1, out));
}

static bool bytes_take_from(struct archive *archive, struct span *rest, size_t size,
                            struct span *out)
{
    *out = (struct span){rest->data, 0};
    if (size > rest->size)
        return fail_at(archive, rest->data, "a header runs past the end of its block");
    out->size = size;
    *rest = span_from(*rest, size);
    return true;
}

// `size` is 1, 2 or 4.
static bool integer_take(struct archive *archive, struct span *rest, size_t size, uint32_t *out)
{
    struct span bytes;
    *out = 0;
    if (!bytes_take_from(archive, rest, size, &bytes))
        return false;
    memcpy(out, bytes.data, size);
    return true;
}

static bool text_take(struct archive *archive, struct span *rest, size_t length_size,
                      struct span *out)
{
    uint32_t length;
    return integer_take(archive, rest, length_size, &length) &&
           bytes_take_from(archive, rest, length, out) &&
           collector_charge(archive->collector, 4 + length / 4);
}

static bool metadata_take(struct archive *archive, struct span *rest, uint32_t index,
                          size_t length_size, struct span *out)
{
    if (index == ALEMBIC_INLINE_METADATA)
        return text_take(archive, rest, length_size, out);
    *out = archive->metadata_table[index];
    return true;
}

bool archive_open(struct archive *archive, struct collector *collector, struct span file)
{
    *archive = (struct archive){.collector = collector, .file = file};
    if (!reading_need(collector->reading, file, 0, 16, "the header"))
        return false;
    if (file.data[5] != 0xff)
        return fail_at(archive, file.data + 5, "the program that wrote the file did not finish it");
    uint64_t root = load_u64(file.data + 8);
    size_t count = 0;
    struct span table = {0};
    if (!group_size(archive, root, &count) ||
        !child_offset(archive, root, ROOT_TOP, 0, &archive->top) ||
        !child_data(archive, root, ROOT_METADATA, &archive->metadata) ||
        (count >= ROOT_CHILDREN && !child_data(archive, root, ROOT_METADATA_TABLE, &table)))
        return false;
    for (size_t i = 1; table.size && i < ALEMBIC_INLINE_METADATA; i++)
        if (!text_take(archive, &table, 1, &archive->metadata_table[i]))
            return false;
    return true;
}

struct span metadata_value(struct span metadata, const char *key)
{
    size_t length = strlen(key);
    while (metadata.size) {
        const uint8_t *end = memchr(metadata.data, ';', metadata.size);
        struct span pair = {metadata.data, end ? (size_t)(end - metadata.data) : metadata.size};
        if (pair.size > length && pair.data[length] == '=' && memcmp(pair.data, key, length) == 0)
            return span_from(pair, length + 1);
        metadata = span_from(metadata, pair.size + (end != NULL));
    }
    return span_of("");
}

bool children_open(struct archive *archive, const struct alembic_object *object,
                   struct alembic_children *out)
{
    *out = (struct alembic_children){.group = object->group, .next = 1};
    if (!headers_read(archive, object->group, &out->headers))
        return false;
    size_t hashes = 2 * (size_t)ALEMBIC_HASH_BYTES;
    out->headers.size -= out->headers.size < hashes ? out->headers.size : hashes;
    return true;
}

bool children_next(struct archive *archive, struct alembic_children *children,
                   struct alembic_object *out)
{
    uint32_t index;
    return text_take(archive, &children->headers, 4, &out->name) &&
           integer_take(archive, &children->headers, 1, &index) &&
           metadata_take(archive, &children->headers, index, 4, &out->metadata) &&
           child_offset(archive, children->group, children->next++, 0, &out->group);
}

bool object_properties(struct archive *archive, const struct alembic_object *object,
                       struct alembic_property *out)
{
    size_t count = 0;
    *out = (struct alembic_property){0};
    return group_size(archive, object->group, &count) &&
           (!count || child_offset(archive, object->group, 0, 0, &out->group));
}

static bool property_take(struct archive *archive, struct span *rest, struct span *name,
                          struct alembic_property *out)
{
    uint32_t bits, samples = 0, unused;
    if (!integer_take(archive, rest, 4, &bits))
        return false;
    if ((bits >> 2 & 3) == 3)
        return fail_at(archive, rest->data - 4, "a property's header has numbers of no known size");
    size_t size = (size_t)1 << (bits >> 2 & 3);
    out->kind = (bits & 3) < PROPERTY_ARRAY ? bits & 3 : PROPERTY_ARRAY;
    out->type = bits >> 4 & 15;
    if (out->kind != PROPERTY_COMPOUND) {
        if (!integer_take(archive, rest, size, &samples))
            return false;
        // These are the first and last samples that differ, and the time sampling.
        for (uint32_t left = 2 * (bits >> 9 & 1) + (bits >> 8 & 1); left; left--)
            if (!integer_take(archive, rest, size, &unused))
                return false;
    }
    out->has_sample = samples > 0;
    return text_take(archive, rest, size, name) &&
           metadata_take(archive, rest, bits >> 20 & 255, size, &out->metadata);
}

// Without a name it looks for a colour.
static bool property_search(struct archive *archive, const struct alembic_property *compound,
                            const char *name, struct alembic_property *out)
{
    uint64_t group = compound->kind == PROPERTY_COMPOUND ? compound->group : 0;
    struct span headers, found = {0};
    if (!headers_read(archive, group, &headers))
        return false;
    for (size_t index = 0; headers.size; index++) {
        if (!property_take(archive, &headers, &found, out))
            return false;
        if (name ? span_equals(found, name)
                 : span_starts_with(metadata_value(out->metadata, "interpretation"), "rgb"))
            return child_offset(archive, group, index, 0, &out->group);
    }
    *out = (struct alembic_property){0};
    return true;
}

bool property_find(struct archive *archive, const struct alembic_property *compound,
                   const char *name, struct alembic_property *out)
{
    return property_search(archive, compound, name, out);
}

bool property_find_color(struct archive *archive, const struct alembic_property *compound,
                         struct alembic_property *out)
{
    return property_search(archive, compound, NULL, out);
}

static bool sample_read(struct archive *archive, const struct alembic_property *property,
                        struct span *out)
{
    if (!child_data(archive, property->group, 0, out))
        return false;
    *out = span_from(*out, out->size < ALEMBIC_HASH_BYTES ? out->size : ALEMBIC_HASH_BYTES);
    return true;
}

bool property_numbers(struct archive *archive, const struct alembic_property *property,
                      struct numbers *out)
{
    struct span sample;
    *out = (struct numbers){0};
    if (!property->has_sample || property->type >= ALEMBIC_STRING)
        return true;
    if (!sample_read(archive, property, &sample))
        return false;
    enum number_type type = property->type == ALEMBIC_BOOL ? NUMBER_U8 : property->type - 1;
    *out = (struct numbers){sample.data, sample.size / number_size(type), type};
    return true;
}

bool property_strings(struct archive *archive, const struct alembic_property *property,
                      struct span *out)
{
    *out = (struct span){0};
    if (!property->has_sample || property->type != ALEMBIC_STRING)
        return true;
    if (!sample_read(archive, property, out) || !collector_charge(archive->collector, out->size))
        return false;
    return !out->size || !out->data[out->size - 1] ||
           fail_at(archive, out->data, "a string has no end");
}
