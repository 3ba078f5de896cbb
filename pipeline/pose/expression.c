// Sets the weights of morphs by their own names, by a VRM file's expressions, or by usual names.
#include "pipeline/pose/names.h"
#include "pipeline/pose/steps.h"

#include <string.h>
#include <strings.h>

enum { MAX_RECIPES = 3, MAX_SHARES = 10 };

// A name that ends in * stands for both its Left and its Right morph.
struct share {
    const char *name;
    float weight;
};

// The first recipe whose first share the mesh has is used. They are for VRM's expressions, for
// ARKit's morphs, and for the few morphs that a Ready Player Me avatar has without those.
static const struct {
    const char *name;
    struct share recipes[MAX_RECIPES][MAX_SHARES];
} usual[] = {
    {"happy",
     {{{"mouthSmile*", 0.75f},
       {"cheekSquint*", 0.4f},
       {"eyeSquint*", 0.3f},
       {"mouthDimple*", 0.2f},
       {"browInnerUp", 0.15f},
       {"jawOpen", 0.04f}},
      {{"mouthSmile", 0.7f}, {"mouthOpen", 0.1f}}}},
    {"laughing",
     {{{"happy", 1}, {"aa", 0.4f}},
      {{"mouthSmile*", 0.9f},
       {"jawOpen", 0.35f},
       {"cheekSquint*", 0.7f},
       {"eyeSquint*", 0.7f},
       {"eyeBlink*", 0.2f},
       {"mouthUpperUp*", 0.25f},
       {"browInnerUp", 0.3f}},
      {{"mouthSmile", 0.9f}, {"mouthOpen", 0.7f}}}},
    {"sad",
     {{{"mouthFrown*", 0.8f},
       {"browInnerUp", 0.9f},
       {"browDown*", 0.3f},
       {"mouthShrugLower", 0.4f},
       {"eyeBlink*", 0.15f},
       {"eyeLookDown*", 0.2f}}}},
    {"surprised",
     {{{"eyeWide*", 0.9f},
       {"browInnerUp", 0.8f},
       {"browOuterUp*", 0.8f},
       {"jawOpen", 0.4f},
       {"mouthFunnel", 0.25f}},
      {{"oh", 0.8f}},
      {{"mouthOpen", 0.9f}}}},
    {"angry",
     {{{"browDown*", 1},
       {"eyeSquint*", 0.5f},
       {"noseSneer*", 0.5f},
       {"mouthFrown*", 0.5f},
       {"mouthPress*", 0.4f},
       {"jawForward", 0.2f}}}},
    {"wink",
     {{{"blinkLeft", 1}},
      {{"eyeBlinkLeft", 1},
       {"cheekSquintLeft", 0.6f},
       {"browDownLeft", 0.3f},
       {"mouthSmileLeft", 0.6f},
       {"mouthSmileRight", 0.3f}}}},
};

enum { USUAL_COUNT = sizeof usual / sizeof *usual };

enum matching { EXACTLY, IN_ANY_CASE, AS_ARKIT };

// Exporters put a deformer's name before ARKit's names, and some write _L for Left.
static bool arkit_matches(const char *name, const char *wanted)
{
    const char *dot = strrchr(name, '.');
    name = dot ? dot + 1 : name;
    size_t stem = strcspn(wanted, "*");
    bool takes_both = wanted[stem];
    if (!takes_both && stem > 4 && strcmp(wanted + stem - 4, "Left") == 0)
        stem -= 4;
    else if (!takes_both && stem > 5 && strcmp(wanted + stem - 5, "Right") == 0)
        stem -= 5;
    if (strncasecmp(name, wanted, stem) != 0)
        return false;
    const char *side = strcasecmp(name + stem, "_L") == 0   ? "Left"
                       : strcasecmp(name + stem, "_R") == 0 ? "Right"
                                                            : name + stem;
    return takes_both ? strcasecmp(side, "Left") == 0 || strcasecmp(side, "Right") == 0
                      : strcasecmp(side, wanted + stem) == 0;
}

static bool name_matches(const char *name, const char *wanted, enum matching matching)
{
    return matching == AS_ARKIT ? arkit_matches(name, wanted)
                                : (matching == EXACTLY ? strcmp : strcasecmp)(name, wanted) == 0;
}

// Expressions that move the same morph add up, but not past its full shape.
static void weight_add(float *weight, float amount)
{
    *weight = fminf(*weight + amount, fmaxf(fmaxf(*weight, amount), 1));
}

// Returns whether the mesh has the name. With no `weights` it only looks.
static bool share_apply(const struct triangles *mesh, struct share share, enum matching matching,
                        float *weights)
{
    const struct rig *rig = &mesh->rig;
    bool found = false;
    for (uint32_t i = 0; i < rig->expression_count; i++) {
        const struct rig_expression *part = &rig->expressions[i];
        if (!name_matches(name_at(&mesh->names, part->name), share.name, matching))
            continue;
        found = true;
        if (weights)
            weight_add(&weights[part->morph], share.weight * part->weight);
    }
    if (found)
        return true;
    for (uint32_t i = 0; i < rig->morph_count; i++) {
        if (!name_matches(name_at(&mesh->names, rig->morphs[i].name), share.name, matching))
            continue;
        found = true;
        if (weights && matching == AS_ARKIT)
            weight_add(&weights[i], share.weight);
        else if (weights)
            weights[i] = share.weight;
    }
    return found;
}

static const struct share *recipe_find(const struct triangles *mesh, uint32_t index)
{
    for (int i = 0; i < MAX_RECIPES && usual[index].recipes[i][0].name; i++)
        if (share_apply(mesh, usual[index].recipes[i][0], AS_ARKIT, NULL))
            return usual[index].recipes[i];
    return NULL;
}

const char *usual_expression_name(uint32_t index)
{
    return index < USUAL_COUNT ? usual[index].name : NULL;
}

bool usual_expression_is_possible(const struct triangles *mesh, uint32_t index)
{
    return recipe_find(mesh, index) != NULL;
}

static bool own_apply(struct posing *posing, struct share wanted, float *weights)
{
    return share_apply(posing->mesh, wanted, EXACTLY, weights) ||
           share_apply(posing->mesh, wanted, IN_ANY_CASE, weights);
}

static bool usual_apply(struct posing *posing, struct share wanted)
{
    const struct share *recipe = NULL;
    for (uint32_t i = 0; i < USUAL_COUNT; i++)
        if (strcasecmp(usual[i].name, wanted.name) == 0)
            recipe = recipe_find(posing->mesh, i);
    for (int i = 0; recipe && i < MAX_SHARES && recipe[i].name; i++)
        share_apply(posing->mesh, (struct share){recipe[i].name, recipe[i].weight * wanted.weight},
                    AS_ARKIT, posing->weights);
    return recipe != NULL;
}

// Usual expressions go first, so that a morph that is also named has the weight that it was given.
bool posing_set_morphs(struct posing *posing)
{
    const struct pose *pose = posing->pose;
    for (uint32_t i = 0; i < pose->morph_count; i++) {
        struct share wanted = {pose->morphs[i].name, pose->morphs[i].weight};
        if (!own_apply(posing, wanted, NULL) && !usual_apply(posing, wanted))
            return posing_fail_unknown_morph(posing, wanted.name);
    }
    for (uint32_t i = 0; i < pose->morph_count; i++)
        own_apply(posing, (struct share){pose->morphs[i].name, pose->morphs[i].weight},
                  posing->weights);
    return true;
}
