#include "server/assets/upload_warnings.h"

#include "pipeline/base/bounds.h"
#include "server/assets/fits.h"

enum { FEWEST_STRANDS_OF_A_GROOM = 500 };

// A full list loses its last warning.
static char *warning_add(struct record *record)
{
    struct import_report *report = &record->report;
    report->warning_count += report->warning_count < IMPORT_MAX_WARNINGS;
    return report->warnings[report->warning_count - 1];
}

void warn_if_few_strands(struct record *record, const struct strands *strands)
{
    if (strands->count < FEWEST_STRANDS_OF_A_GROOM)
        snprintf(warning_add(record), IMPORT_WARNING_BYTES,
                 "these are few strands for a head of hair; if they are guides, upload the file "
                 "with strands=50000");
}

void warn_of_growing(struct record *record, uint32_t strands)
{
    snprintf(warning_add(record), IMPORT_WARNING_BYTES,
             "the file holds only guides, so %u strands were grown from them; strands sets another "
             "count",
             strands);
}

void warn_if_colors_are_lost(struct record *record, const struct strands *guides)
{
    if (guides->colors)
        snprintf(warning_add(record), IMPORT_WARNING_BYTES,
                 "a grown groom does not keep the colours of its guides");
}

static void misfit_warn(struct record *record, const struct bounds *hair, const struct bounds *head)
{
    float hair_center[3], head_center[3];
    bounds_center(hair, hair_center);
    bounds_center(head, head_center);
    snprintf(warning_add(record), IMPORT_WARNING_BYTES,
             "the roots are not on the head: the groom is %.3g across at (%.3g, %.3g, %.3g), and "
             "the mesh %.3g at (%.3g, %.3g, %.3g); check scale, up and forward of both",
             bounds_diagonal(hair), hair_center[0], hair_center[1], hair_center[2],
             bounds_diagonal(head), head_center[0], head_center[1], head_center[2]);
}

void warn_if_roots_off_head(struct catalog *catalog, struct record *record)
{
    if (!record->settings.mesh[0])
        return;
    struct problem ignored = {0};
    struct record head_record;
    struct asset *head =
        catalog_fetch(catalog, COLLECTION_MESHES, record->settings.mesh, &head_record, &ignored);
    struct asset *groom = head ? catalog_load(catalog, record, &ignored) : NULL;
    struct holder holder = {.cache = catalog->derived};
    struct loaded mesh = {&head_record, head};
    const struct seating *seating =
        groom ? seating_get(&holder, (struct loaded){record, groom}, mesh, &ignored) : NULL;
    if (seating && !seating->is_seated) {
        misfit_warn(record, &asset_info(groom)->bounds, &asset_info(head)->bounds);
        if (avatar_require_head(&holder, mesh, &ignored))
            snprintf(warning_add(record), IMPORT_WARNING_BYTES,
                     "its thumbnail, and scenes that give \"on\", fit the groom to that mesh's "
                     "head; other scenes draw it where it is");
    }
    holder_clear(&holder);
    asset_release(groom);
    asset_release(head);
}
