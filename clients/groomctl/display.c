#include "clients/groomctl/display.h"

#include "clients/groomctl/report.h"

#include <ctype.h>
#include <string.h>

enum { CELL_CAPACITY = 512, INDENT = 2 };

static const struct {
    const char *field;
    bool is_count;
} columns[] = {
    {"id", false},       {"kind", false},  {"strands", true}, {"bundles", true},
    {"triangles", true}, {"width", false}, {"height", false}, {"resident", false},
};
enum { COLUMN_COUNT = sizeof columns / sizeof *columns };

// The result is `cell` or lives as long as `value`.
static const char *scalar_text(const json_t *value, char cell[CELL_CAPACITY])
{
    if (json_is_string(value))
        return json_string_value(value);
    if (json_is_boolean(value))
        return json_is_true(value) ? "yes" : "no";
    if (json_is_integer(value))
        snprintf(cell, CELL_CAPACITY, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
    else if (json_is_real(value))
        snprintf(cell, CELL_CAPACITY, "%g", json_real_value(value));
    else
        return "-";
    return cell;
}

static void value_print(const json_t *value)
{
    char cell[CELL_CAPACITY];
    if (json_is_object(value)) {
        json_dumpf(value, stdout, JSON_ENSURE_ASCII | JSON_REAL_PRECISION(6));
    } else if (json_array_size(value) == 0) {
        report_text(stdout, scalar_text(value, cell));
    } else {
        for (size_t i = 0; i < json_array_size(value); i++) {
            fputs(i ? ", " : "", stdout);
            value_print(json_array_get(value, i));
        }
    }
}

static void fields_print(json_t *object, int indent)
{
    const char *name;
    json_t *value;
    size_t widest = 0;
    json_object_foreach(object, name, value) widest = strlen(name) > widest ? strlen(name) : widest;

    json_object_foreach(object, name, value)
    {
        printf("%*s", indent, "");
        report_text(stdout, name);
        if (json_is_object(value)) {
            putchar('\n');
            fields_print(value, indent + INDENT);
        } else {
            printf("%*s", (int)(widest - strlen(name)) + 2, "");
            value_print(value);
            putchar('\n');
        }
    }
}

void display_fields(json_t *object)
{
    fields_print(object, 0);
}

// Prints the heading if `item` is NULL. A column of width 0 is left out.
static void row_print(const json_t *item, const size_t widths[COLUMN_COUNT])
{
    size_t padding = 0;
    for (size_t column = 0; column < COLUMN_COUNT; column++) {
        if (widths[column] == 0)
            continue;
        char cell[CELL_CAPACITY] = "";
        const char *field = columns[column].field, *text = cell;
        if (item)
            text = scalar_text(json_object_get(item, field), cell);
        else
            for (size_t i = 0; field[i]; i++)
                cell[i] = (char)toupper((unsigned char)field[i]);
        size_t spare = widths[column] - strlen(text);
        printf("%*s", (int)(padding + (columns[column].is_count ? spare : 0)), "");
        report_text(stdout, text);
        padding = 2 + (columns[column].is_count ? 0 : spare);
    }
    putchar('\n');
}

void display_table(const json_t *items)
{
    size_t widths[COLUMN_COUNT] = {0};
    for (size_t column = 0; column < COLUMN_COUNT; column++) {
        for (size_t row = 0; row < json_array_size(items); row++) {
            char cell[CELL_CAPACITY];
            const json_t *value =
                json_object_get(json_array_get(items, row), columns[column].field);
            size_t width = strlen(scalar_text(value, cell));
            if (width < strlen(columns[column].field))
                width = strlen(columns[column].field);
            if (value && width > widths[column])
                widths[column] = width;
        }
    }
    if (json_array_size(items) > 0)
        row_print(NULL, widths);
    for (size_t row = 0; row < json_array_size(items); row++)
        row_print(json_array_get(items, row), widths);
}

void display_counts(const char *lead, const json_t *asset)
{
    for (size_t column = 0; column < COLUMN_COUNT; column++) {
        json_int_t count = json_integer_value(json_object_get(asset, columns[column].field));
        if (!columns[column].is_count || count == 0)
            continue;
        // Each of these names ends in a plural s, which is dropped for a count of 1.
        int length = (int)strlen(columns[column].field) - (count == 1);
        printf("%s%" JSON_INTEGER_FORMAT " %.*s", lead, count, length, columns[column].field);
        lead = ", ";
    }
}
