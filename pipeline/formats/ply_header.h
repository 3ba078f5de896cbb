// What a PLY file says that it holds.
#ifndef GROOMD_PIPELINE_FORMATS_PLY_HEADER_H
#define GROOMD_PIPELINE_FORMATS_PLY_HEADER_H

#include "pipeline/formats/scanner.h"

enum { PLY_MAX_ELEMENTS = 16, PLY_MAX_PROPERTIES = 96 };

enum ply_encoding { PLY_UNSTATED, PLY_TEXT, PLY_LITTLE_ENDIAN, PLY_BIG_ENDIAN };
enum ply_kind { PLY_OTHER, PLY_VERTEX, PLY_FACE, PLY_EDGE, PLY_STRAND };

// The properties that we use.
enum ply_role {
    PLY_UNUSED,
    PLY_X,
    PLY_Y,
    PLY_Z,
    PLY_NX,
    PLY_NY,
    PLY_NZ,
    PLY_RED,
    PLY_GREEN,
    PLY_BLUE,
    PLY_FROM,
    PLY_TO,
    PLY_SEGMENTS,
    PLY_POINTS,
    PLY_CORNERS,
    PLY_ROLE_COUNT,
};

struct ply_type {
    const char *name, *sized_name;
    size_t size;
    bool is_signed, is_float;
};

struct ply_property {
    enum ply_role role;
    const struct ply_type *type;
    const struct ply_type *count_type; // NULL unless it is a list
};

struct ply_element {
    enum ply_kind kind;
    uint32_t count, property_count;
    struct ply_property properties[PLY_MAX_PROPERTIES];
    const struct ply_type *roles[PLY_ROLE_COUNT]; // NULL where it has no such property
};

struct ply_header {
    enum ply_encoding encoding;
    uint32_t element_count;
    struct ply_element elements[PLY_MAX_ELEMENTS];
};

// Fills a zeroed header, and leaves the scanner's `rest` at the data.
bool ply_header_read(struct scanner *scanner, struct ply_header *header);

// NULL if the file has no element of this kind with any entries. It has at most one.
const struct ply_element *ply_header_find(const struct ply_header *header, enum ply_kind kind);

#endif
