// Files that we know and do not read, and what to do about each.
#include "pipeline/formats/unsupported.h"

static const char export_advice[] =
    "Open it in Blender, and export strands as OBJ (convert the curves to a mesh first) or a head "
    "as GLB";
static const char unpack_advice[] = "Unpack it and upload the one file, gzipped if you like";

static const struct {
    const char *magic, *name, *advice;
} refusals[] = {
    {"\x89HDF\r\n", "an HDF5 file, such as an old Alembic",
     "Export it again with the Ogawa format, or convert it with: abcconvert -toOgawa in.abc "
     "out.abc"},
    {"BLENDER", "a Blender file", export_advice},
    {"solid ", "an STL file", export_advice},
    {"DRACO", "a Draco file", "Convert it with: draco_decoder -i in.drc -o out.ply"},
    {"\x28\xb5\x2f\xfd", "Zstandard data, such as a compressed Blender file",
     "Unpack it, or export strands as OBJ or a head as GLB"},
    {"PK\3\4", "a zip archive", unpack_advice},
    {"7z\xbc\xaf", "a 7-Zip archive", unpack_advice},
    {"Rar!", "a RAR archive", unpack_advice},
    {"\xfd"
     "7zXZ",
     "xz data", unpack_advice},
    {"BZh9", "bzip2 data", unpack_advice},
    {"\x1f\x8b\x08", "gzipped twice", unpack_advice},
    {"version https://git-lfs", "a Git LFS pointer", "Fetch the file itself with: git lfs pull"},
    {"<!doctype html", "a web page", "Download the file itself, not the page about it"},
    {"<html", "a web page", "Download the file itself, not the page about it"},
    {"------", "a multipart form", "Send the file as the whole body: curl --data-binary @FILE"},
};

static bool refuse(struct failure *failure, const char *name, const char *advice)
{
    fail(failure, FAILURE_UNKNOWN_FORMAT, "this is %s, which groomd does not read. %s", name,
         advice);
    return true;
}

bool refusal_find(struct span file, struct failure *failure)
{
    struct span head = {file.data, file.size < 512 ? file.size : 512};
    if (span_starts_with(head, "<") && span_contains(head, "<COLLADA"))
        return refuse(failure, "a COLLADA file", export_advice);
    if (head.size > 262 && span_starts_with(span_from(head, 257), "ustar"))
        return refuse(failure, "a tar archive", unpack_advice);
    for (size_t i = 0; i < sizeof refusals / sizeof *refusals; i++)
        if (span_starts_with(head, refusals[i].magic))
            return refuse(failure, refusals[i].name, refusals[i].advice);
    return false;
}
