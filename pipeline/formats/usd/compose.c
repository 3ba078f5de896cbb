// Gathers the sites of a prim in order of strength, by following its arcs.
#include "pipeline/formats/usd/stage.h"

#include <string.h>

enum { MAX_ARC_DEPTH = 32 };

// The prim that is being composed.
struct composing {
    struct stage *stage;
    const struct scene_node *node;
    struct prim *prim;
    unsigned depth;
};

static bool path_add(struct composing work, struct usd_layer *stack, struct span path);
static bool arcs_follow(struct composing work, size_t first);

static bool site_add(struct composing work, struct site site)
{
    struct collector *collector = &work.stage->collector;
    // Each site is looked at for every attribute that is read.
    return collector_charge(collector, COLLECTOR_NODE_WORK) &&
           reading_append(collector->reading, &work.prim->sites, &site, sizeof site);
}

// NOLINTBEGIN(misc-no-recursion): MAX_ARC_DEPTH bounds it
static bool target_add(struct composing work, struct site from, struct usd_target target,
                       bool may_be_absent)
{
    struct usd_layer *stack = from.stack;
    if (target.asset.size && !stage_find_layer(work.stage, from.layer, target.asset, &stack))
        return false;
    if (!stack)
        return true;
    struct site root = {.layer = stack, .spec = SPEC_ROOT};
    if (!target.path.size && !value_string(site_field(root, "defaultPrim"), &target.path))
        return false;
    size_t before = prim_site_count(work.prim);
    if (target.path.size && !path_add(work, stack, target.path))
        return false;
    if (prim_site_count(work.prim) == before && !may_be_absent)
        collector_warn(&work.stage->collector, work.node, "it refers to %s%.*s, which is not there",
                       target.path.size ? "" : "a default prim",
                       NAME_ARGUMENTS(target.path.size ? target.path : span_of("")));
    return true;
}

static bool targets_add(struct composing work, size_t first, size_t end, const char *field,
                        bool may_be_absent)
{
    for (size_t i = first; i < end; i++) {
        struct site site = prim_site(work.prim, i);
        for (struct usd_value edit; (edit = site_field(site, field)).layer;
             site.spec = edit.field) {
            const struct usd_target *targets;
            size_t count;
            if (!value_targets(edit, &targets, &count))
                return false;
            for (size_t k = 0; k < count; k++)
                if (!target_add(work, site, targets[k], may_be_absent))
                    return false;
        }
    }
    return true;
}

static bool choice_find(struct composing work, struct span set, struct span *out)
{
    *out = (struct span){0};
    for (size_t i = 0; i < prim_site_count(work.prim); i++) {
        const struct span *pairs;
        size_t count;
        if (!collector_charge(&work.stage->collector, COLLECTOR_NAME_WORK) ||
            !value_strings(site_field(prim_site(work.prim, i), "variantSelection"), &pairs, &count))
            return false;
        for (size_t k = 0; k + 1 < count; k += 2)
            if (spans_equal(pairs[k], set)) {
                *out = pairs[k + 1];
                return true;
            }
    }
    return true;
}

static bool variants_add(struct composing work, struct site site)
{
    const struct usd_layer *layer = site.layer;
    for (uint32_t i = layer_spec(layer, site.spec)->first_child; i;
         i = layer_spec(layer, i)->next) {
        struct span choice;
        if (!collector_charge(&work.stage->collector, 2))
            return false;
        if (layer_spec(layer, i)->kind != SPEC_VARIANT_SET)
            continue;
        if (!choice_find(work, layer_spec(layer, i)->name, &choice))
            return false;
        size_t first = prim_site_count(work.prim);
        struct site variant = {site.layer, site.stack, layer_find(layer, i, SPEC_VARIANT, choice),
                               (uint32_t)first};
        if (choice.size && variant.spec && !(site_add(work, variant) && arcs_follow(work, first)))
            return false;
    }
    return true;
}

// Follows the arcs of the sites from `first` on, which are of one layer stack.
static bool arcs_follow(struct composing work, size_t first)
{
    size_t end = prim_site_count(work.prim);
    if (++work.depth > MAX_ARC_DEPTH)
        return collector_fail(&work.stage->collector, work.node,
                              "references nest over %d deep, as they do when they make a loop",
                              MAX_ARC_DEPTH);
    bool ok = targets_add(work, first, end, "inheritPaths", true);
    for (size_t i = first; ok && i < end; i++)
        ok = variants_add(work, prim_site(work.prim, i));
    return ok && targets_add(work, first, end, "references", false) &&
           targets_add(work, first, end, "payload", false) &&
           targets_add(work, first, end, "specializes", true);
}

static bool child_add(struct composing work, const struct prim *parent, struct span name)
{
    size_t count = prim_site_count(parent), first = prim_site_count(work.prim);
    if (!collector_charge(&work.stage->collector, count * (8 + name.size)))
        return false;
    for (size_t i = 0; i < count; i++) {
        struct site site = prim_site(parent, i);
        bool ends_arc = i + 1 == count || prim_site(parent, i + 1).arc != site.arc;
        site.spec = layer_find(site.layer, site.spec, SPEC_PRIM, name);
        site.arc = (uint32_t)first;
        if ((site.spec && !site_add(work, site)) || (ends_arc && !arcs_follow(work, first)))
            return false;
        first = ends_arc ? prim_site_count(work.prim) : first;
    }
    return true;
}

// The prims above the path's last are composed too, since their arcs may be what brings it in.
static bool path_add(struct composing work, struct usd_layer *stack, struct span path)
{
    struct prim above = {0};
    bool ok = stage_load_stack(work.stage, stack) &&
              collector_charge(&work.stage->collector, stack->stack.size + path.size) &&
              reading_append(work.stage->collector.reading, &above.sites, stack->stack.data,
                             stack->stack.size);
    while (ok && path.size) {
        const uint8_t *slash = memchr(path.data, '/', path.size);
        struct span name = {path.data, slash ? (size_t)(slash - path.data) : path.size};
        path = span_from(path, name.size + (slash != NULL));
        if (!name.size)
            continue;
        struct prim next = {0};
        struct composing step = work;
        step.prim = path.size ? &next : work.prim;
        ok = child_add(step, &above, name);
        bytes_clear(&above.sites);
        above = next;
    }
    bytes_clear(&above.sites);
    return ok;
}
// NOLINTEND(misc-no-recursion)

bool prim_at(struct stage *stage, const struct scene_node *node, struct usd_layer *stack,
             struct span path, struct prim *out)
{
    *out = (struct prim){0};
    if (!span_equals(path, "/"))
        return path_add((struct composing){stage, node, out, 0}, stack, path);
    return stage_load_stack(stage, stack) && reading_append(stage->collector.reading, &out->sites,
                                                            stack->stack.data, stack->stack.size);
}

// A prim is a class only if its own stack says so: one that inherits from a class is not.
static bool is_present(const struct prim *prim, bool *out)
{
    struct span specifier = span_of("over");
    for (size_t i = 0; i < prim_site_count(prim); i++) {
        struct span said;
        if (!value_string(site_field(prim_site(prim, i), "specifier"), &said))
            return false;
        if (span_equals(said, "def") || (span_equals(said, "class") && !prim_site(prim, i).arc)) {
            specifier = said;
            break;
        }
    }
    struct numbers active;
    if (!value_numbers(prim_field(prim, span_of(""), "active"), NUMBER_I32, &active))
        return false;
    *out = span_equals(specifier, "def") && (!active.count || number_at(&active, 0) != 0);
    return true;
}

static bool child_visit(struct stage *stage, const struct prim *parent,
                        const struct scene_node *parent_node, struct span name, prim_visitor *visit,
                        void *context)
{
    struct scene_node node;
    struct prim prim = {0};
    size_t mark = stage->arena.blocks.size;
    bool present = false;
    bool ok = collector_enter(&stage->collector, parent_node, name, &node) &&
              child_add((struct composing){stage, &node, &prim, 0}, parent, name) &&
              is_present(&prim, &present) && (!present || visit(stage, &prim, &node, context));
    if (!stage->arena.holds)
        arena_release(&stage->arena, mark);
    bytes_clear(&prim.sites);
    return ok;
}

static bool is_in_stronger_site(const struct prim *prim, size_t site, struct span name)
{
    for (size_t i = 0; i < site; i++)
        if (layer_find(prim_site(prim, i).layer, prim_site(prim, i).spec, SPEC_PRIM, name))
            return true;
    return false;
}

bool prim_visit_children(struct stage *stage, const struct prim *prim,
                         const struct scene_node *node, prim_visitor *visit, void *context)
{
    for (size_t s = 0; s < prim_site_count(prim); s++) {
        const struct usd_layer *layer = prim_site(prim, s).layer;
        for (uint32_t i = layer_spec(layer, prim_site(prim, s).spec)->first_child; i;
             i = layer_spec(layer, i)->next) {
            const struct usd_spec *child = layer_spec(layer, i);
            if (child->kind != SPEC_PRIM)
                continue;
            if (!collector_charge(&stage->collector, s * (8 + child->name.size)) ||
                (!is_in_stronger_site(prim, s, child->name) &&
                 !child_visit(stage, prim, node, child->name, visit, context)))
                return false;
        }
    }
    return true;
}
