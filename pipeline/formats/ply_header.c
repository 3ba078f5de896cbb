#include "pipeline/formats/ply_header.h"

static const struct ply_type types[] = {
    {"char", "int8", 1, true, false},    {"uchar", "uint8", 1, false, false},
    {"short", "int16", 2, true, false},  {"ushort", "uint16", 2, false, false},
    {"int", "int32", 4, true, false},    {"uint", "uint32", 4, false, false},
    {"float", "float32", 4, true, true}, {"double", "float64", 8, true, true},
};

static const char *const kind_names[] = {
    [PLY_VERTEX] = "vertex", [PLY_FACE] = "face", [PLY_EDGE] = "edge", [PLY_STRAND] = "strand"};

static const struct {
    enum ply_kind kind;
    enum ply_role role;
    const char *name, *other_name;
} roles[] = {
    {PLY_VERTEX, PLY_X, "x", "x"},
    {PLY_VERTEX, PLY_Y, "y", "y"},
    {PLY_VERTEX, PLY_Z, "z", "z"},
    {PLY_VERTEX, PLY_NX, "nx", "normal_x"},
    {PLY_VERTEX, PLY_NY, "ny", "normal_y"},
    {PLY_VERTEX, PLY_NZ, "nz", "normal_z"},
    {PLY_VERTEX, PLY_RED, "red", "r"},
    {PLY_VERTEX, PLY_GREEN, "green", "g"},
    {PLY_VERTEX, PLY_BLUE, "blue", "b"},
    {PLY_EDGE, PLY_FROM, "vertex1", "v1"},
    {PLY_EDGE, PLY_TO, "vertex2", "v2"},
    {PLY_STRAND, PLY_SEGMENTS, "nsegs", "segments"},
    {PLY_STRAND, PLY_POINTS, "npoints", "points"},
    {PLY_FACE, PLY_CORNERS, "vertex_indices", "vertex_index"},
};

static bool magic_read(struct scanner *scanner)
{
    if (span_starts_with(scanner->rest, "\xef\xbb\xbf"))
        scanner->rest = span_from(scanner->rest, 3);
    return scanner_next_line(scanner) && span_is(scanner_word(scanner), "ply");
}

bool ply_text_recognise(struct span text)
{
    return magic_read(&(struct scanner){.rest = text});
}

bool ply_binary_recognise(struct span file)
{
    struct scanner scanner = {.rest = file};
    if (!magic_read(&scanner))
        return false;
    for (int i = 0; i < 256 && scanner_next_line(&scanner); i++)
        if (span_is(scanner_word(&scanner), "format"))
            return span_starts_with(scanner_word(&scanner), "binary");
    return false;
}

const struct ply_element *ply_header_find(const struct ply_header *header, enum ply_kind kind)
{
    for (uint32_t i = 0; i < header->element_count; i++)
        if (header->elements[i].kind == kind)
            return &header->elements[i];
    return NULL;
}

static bool format_read(struct scanner *scanner, struct ply_header *header)
{
    struct span word = scanner_word(scanner);
    header->encoding = span_is(word, "ascii")                  ? PLY_TEXT
                       : span_is(word, "binary_little_endian") ? PLY_LITTLE_ENDIAN
                       : span_is(word, "binary_big_endian")    ? PLY_BIG_ENDIAN
                                                               : PLY_UNSTATED;
    return header->encoding != PLY_UNSTATED ||
           scanner_fail(scanner, "ascii, binary_little_endian or binary_big_endian", word);
}

static bool element_read(struct scanner *scanner, struct ply_header *header)
{
    struct span name = scanner_word(scanner);
    int64_t count;
    if (!scanner_integer(scanner, "the element's count", 0, INT32_MAX, &count) ||
        !reading_limit(scanner->reading, header->element_count + 1, PLY_MAX_ELEMENTS, "elements"))
        return false;
    enum ply_kind kind = count ? PLY_STRAND : PLY_OTHER;
    while (kind != PLY_OTHER && !span_is(name, kind_names[kind]))
        kind--;
    if (kind != PLY_OTHER && ply_header_find(header, kind))
        return fail_at_line(scanner->reading, scanner->line_number, "a second %s element",
                            kind_names[kind]);
    struct ply_element *element = &header->elements[header->element_count++];
    element->kind = kind;
    element->count = (uint32_t)count;
    return true;
}

static bool type_read(struct scanner *scanner, struct span word, const struct ply_type **type)
{
    for (size_t i = 0; i < sizeof types / sizeof *types; i++)
        if (span_is(word, types[i].name) || span_is(word, types[i].sized_name)) {
            *type = &types[i];
            return true;
        }
    return scanner_fail(scanner, "a type such as float, int or uchar", word);
}

static bool property_read(struct scanner *scanner, struct ply_element *element)
{
    if (!reading_limit(scanner->reading, element->property_count + 1, PLY_MAX_PROPERTIES,
                       "properties in one element"))
        return false;
    struct ply_property *property = &element->properties[element->property_count++];
    struct span word = scanner_word(scanner);
    bool is_list = span_is(word, "list");
    if (is_list && !type_read(scanner, scanner_word(scanner), &property->count_type))
        return false;
    if (!type_read(scanner, is_list ? scanner_word(scanner) : word, &property->type))
        return false;
    struct span name = scanner_word(scanner);
    for (size_t i = 0; i < sizeof roles / sizeof *roles; i++)
        if (roles[i].kind == element->kind && is_list == (roles[i].role == PLY_CORNERS) &&
            (span_is(name, roles[i].name) || span_is(name, roles[i].other_name))) {
            property->role = roles[i].role;
            element->roles[property->role] = property->type;
        }
    return true;
}

static const char *element_lacks(const struct ply_element *element)
{
    const struct ply_type *const *has = element->roles;
    switch (element->kind) {
    case PLY_VERTEX:
        return has[PLY_X] && has[PLY_Y] && has[PLY_Z] ? NULL : "x, y and z";
    case PLY_FACE:
        return has[PLY_CORNERS] ? NULL : "a list named vertex_indices";
    case PLY_EDGE:
        return has[PLY_FROM] && has[PLY_TO] ? NULL : "vertex1 and vertex2";
    case PLY_STRAND:
        return has[PLY_SEGMENTS] || has[PLY_POINTS] ? NULL : "nsegs";
    default:
        return NULL;
    }
}

static bool header_check(struct scanner *scanner, const struct ply_header *header)
{
    struct reading *reading = scanner->reading;
    if (header->encoding == PLY_UNSTATED)
        return fail_at_line(reading, scanner->line_number, "the header has no format line");
    if (!ply_header_find(header, PLY_VERTEX))
        return fail_at_line(reading, scanner->line_number, "the header declares no vertices");
    for (uint32_t i = 0; i < header->element_count; i++) {
        const struct ply_element *element = &header->elements[i];
        if (element_lacks(element))
            return fail_at_line(reading, scanner->line_number, "the %s element needs %s",
                                kind_names[element->kind], element_lacks(element));
    }
    return true;
}

bool ply_header_read(struct scanner *scanner, struct ply_header *header)
{
    bool ok = magic_read(scanner) || fail_at_line(scanner->reading, 1, "expected ply");
    while (ok && scanner_next_line(scanner)) {
        struct span keyword = scanner_word(scanner);
        if (span_is(keyword, "end_header"))
            return header_check(scanner, header);
        if (span_is(keyword, "format"))
            ok = format_read(scanner, header);
        else if (span_is(keyword, "element"))
            ok = element_read(scanner, header);
        else if (span_is(keyword, "property") && header->element_count)
            ok = property_read(scanner, &header->elements[header->element_count - 1]);
        else if (!span_is(keyword, "comment") && !span_is(keyword, "obj_info"))
            ok = scanner_fail(scanner, "format, element, its property or end_header", keyword);
    }
    return ok &&
           fail_at_line(scanner->reading, scanner->line_number, "the file ends before end_header");
}
