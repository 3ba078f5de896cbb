// The viewer's files and the Blender add-on, which are compiled in.
#include "protocol/headers.h"
#include "server/http/request.h"
#include "server/routes/table.h"

#include <string.h>

static const struct file {
    const char *name;
    struct span content;
} files[] = {
#include "clients/web/files.table"
};

static const struct {
    const char *extension, *media_type;
} media_types[] = {
    {".html", "text/html; charset=utf-8"},
    {".css", "text/css; charset=utf-8"},
    {".js", "text/javascript; charset=utf-8"},
    {".svg", "image/svg+xml"},
    {".zip", "application/zip"},
};

// Trusted types with no policy make every DOM call that would parse a string as markup throw.
static const char content_security_policy[] =
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'; trusted-types 'none'";

static const char *media_type_of(const char *name)
{
    const char *extension = strrchr(name, '.');
    for (size_t i = 0; extension && i < sizeof media_types / sizeof *media_types; i++)
        if (strcmp(extension, media_types[i].extension) == 0)
            return media_types[i].media_type;
    return "application/octet-stream";
}

// Browsers must ask each time, so that an upgrade never mixes old modules with new ones.
static bool file_reply(struct request *request, const struct file *file)
{
    char tag[DIGEST_LENGTH + 3];
    snprintf(tag, sizeof tag, "\"%s\"", request->services->catalog.build.text);
    bool ok = etag_matches(request_header(request, "If-None-Match"), tag)
                  ? reply_not_modified(request, file->content.size)
                  : reply_bytes(request, MHD_HTTP_OK, media_type_of(file->name), file->content);
    return ok && reply_header(request, "ETag", tag) &&
           reply_header(request, "Cache-Control", "no-cache") &&
           reply_header(request, "Content-Security-Policy", content_security_policy) &&
           reply_header(request, "Referrer-Policy", "no-referrer");
}

bool viewer_handle(struct request *request)
{
    const char *name = request->id[0] ? request->id : "index.html";
    for (size_t i = 0; i < sizeof files / sizeof *files; i++)
        if (strcmp(files[i].name, name) == 0)
            return file_reply(request, &files[i]);
    return problem_set(&request->problem, PROBLEM_UNKNOWN_ROUTE, "the viewer has no file \"%s\"",
                       name);
}
