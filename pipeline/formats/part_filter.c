#include "pipeline/formats/part_filter.h"

#include "pipeline/api/name_patterns.h"

#include <stdio.h>
#include <string.h>

static bool list_matches(const char *list, struct span name, bool *matched)
{
    bool any = false;
    const char *rest = list;
    for (struct span pattern; (pattern = pattern_next(&rest)).size;)
        if (pattern_matches(pattern, name))
            any = matched[(const char *)pattern.data - list] = true;
    return any;
}

static void name_remember(struct part_filter *filter, struct span name)
{
    char quoted[64];
    snprintf(quoted, sizeof quoted, " \"%.*s\"", name.size < 48 ? (int)name.size : 48,
             (const char *)name.data);
    size_t used = strlen(filter->names);
    if (strstr(filter->names, quoted) || strstr(filter->names, "\" ..."))
        return;
    bool fits = used + strlen(quoted) + sizeof " ..." <= sizeof filter->names;
    snprintf(filter->names + used, sizeof filter->names - used, "%s", fits ? quoted : " ...");
}

unsigned part_filter_mark(struct part_filter *filter, struct span name)
{
    if (!name.size)
        return 0;
    name_remember(filter, name);
    return (list_matches(filter->hide, name, filter->matched[0]) ? PART_HIDDEN : 0) |
           (list_matches(filter->show, name, filter->matched[1]) ? PART_SHOWN : 0);
}

bool part_filter_keeps(const struct part_filter *filter, unsigned marks)
{
    const char *show = filter->show;
    return !(marks & PART_HIDDEN) && (marks & PART_SHOWN || !pattern_next(&show).size);
}

static const char *names_seen(const struct part_filter *filter)
{
    return filter->names[0] ? filter->names : " none";
}

void part_filter_report(const struct part_filter *filter, struct reading *reading)
{
    const char *lists[2] = {filter->hide, filter->show};
    for (int i = 0; i < 2; i++) {
        const char *rest = lists[i];
        for (struct span pattern; (pattern = pattern_next(&rest)).size;)
            if (!filter->matched[i][(const char *)pattern.data - lists[i]])
                reading_warn(reading, "no part is named \"%.*s\"; the file's names are:%s",
                             (int)pattern.size, (const char *)pattern.data, names_seen(filter));
    }
}

bool fail_all_hidden(const struct part_filter *filter, struct reading *reading)
{
    return fail(reading->failure, FAILURE_INVALID,
                "hide and show leave no part of the file; the file's names are:%s",
                names_seen(filter));
}
