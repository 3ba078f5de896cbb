#include "clients/groomctl/kind.h"

#include <strings.h>

const struct kind *kind_find(const struct invocation *invocation)
{
    static const struct kind kinds[] = {
        {"groom", "grooms"}, {"mesh", "meshes"}, {"environment", "environments"}};
    const char *name = invocation->values[OPTION_KIND];
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++)
        if (!name || strcasecmp(name, kinds[i].name) == 0 || strcasecmp(name, kinds[i].route) == 0)
            return &kinds[i];
    report_error(&invocation->report, STATUS_USAGE,
                 "--kind is groom, mesh or environment, not '%s'", name);
    return NULL;
}
