// Recognises the joints of a humanoid by their names. "mixamorig:LeftArm", "J_Bip_L_UpperArm" and
// "upperarm_l" are split into words, and what is left without prefixes, numbers and the side is
// looked up.
#include "pipeline/formats/mesh/model.h"

#include <ctype.h>
#include <string.h>

static const struct {
    const char *names; // each has a space on both sides
    // The role, and those that further joints of the same name take if they hang from it.
    enum joint_role roles[3];
} usual[] = {
    {" hips hip pelvis ", {ROLE_HIPS}},
    {" spine abdomen torso ", {ROLE_SPINE, ROLE_CHEST, ROLE_UPPER_CHEST}},
    {" chest ", {ROLE_CHEST, ROLE_UPPER_CHEST}},
    {" upperchest chestupper ", {ROLE_UPPER_CHEST}},
    {" neck necktwist necklower ", {ROLE_NECK}},
    {" head ", {ROLE_HEAD}},
    {" jaw jawroot lowerjaw ", {ROLE_JAW}},
    {" eye faceeye eyeball ", {ROLE_LEFT_EYE}},
    {" clavicle collar ", {ROLE_LEFT_SHOULDER}},
    {" shoulder ", {ROLE_LEFT_SHOULDER, ROLE_LEFT_UPPER_ARM}},
    {" arm upperarm uparm shldr shldrbend ", {ROLE_LEFT_UPPER_ARM}},
    {" forearm lowerarm elbow forearmbend ", {ROLE_LEFT_LOWER_ARM}},
    {" hand wrist ", {ROLE_LEFT_HAND}},
    {" upleg upperleg thigh thighbend hip ", {ROLE_LEFT_UPPER_LEG}},
    {" leg ", {ROLE_LEFT_UPPER_LEG, ROLE_LEFT_LOWER_LEG}},
    {" lowerleg calf shin knee ", {ROLE_LEFT_LOWER_LEG}},
    {" foot ankle ", {ROLE_LEFT_FOOT}},
};

// What exporters put around a joint's name.
static const char prefixes[] =
    " mixamorig j bip biped valve adj c m b def cc base bone jnt joint bn bind armature avatar ";

enum side { SIDE_NONE, SIDE_LEFT, SIDE_RIGHT };
enum { MAX_LETTERS = 48 };

static bool list_has(const char *list, const char *word)
{
    size_t size = strlen(word);
    for (const char *at = list; size && (at = strstr(at, word)); at++)
        if (at[-1] == ' ' && at[size] == ' ')
            return true;
    return false;
}

static bool word_ends(const unsigned char *at)
{
    return !isalpha(at[0]) || (isupper(at[0]) && (islower(at[-1]) || islower(at[1])));
}

static enum side name_reduce(const char *name, char core[MAX_LETTERS + 1])
{
    for (const char *separator; (separator = strpbrk(name, ":|"));)
        name = separator + 1;
    enum side side = SIDE_NONE;
    core[0] = 0;
    for (const unsigned char *at = (const unsigned char *)name; *at;) {
        if (!isalpha(*at)) {
            at++;
            continue;
        }
        char word[MAX_LETTERS + 1] = "";
        size_t size = 0;
        do
            word[size++] = (char)tolower(*at++);
        while (size < MAX_LETTERS && !word_ends(at));
        if (list_has(" l left ", word))
            side = SIDE_LEFT;
        else if (list_has(" r right ", word))
            side = SIDE_RIGHT;
        else if (!list_has(prefixes, word))
            strncat(core, word, MAX_LETTERS - strlen(core));
    }
    return side;
}

static bool hangs_from(const struct model *model, int32_t node, int32_t ancestor)
{
    while (node > ancestor)
        node = model_node(model, (uint32_t)node)->joint.parent;
    return node == ancestor;
}

// Parents come first, so the joint nearest to the root gets a role. `holders` has 0 for a free one.
static void role_guess(struct model *model, int32_t node, int32_t holders[ROLE_COUNT])
{
    char core[MAX_LETTERS + 1];
    enum side side = name_reduce(model_node(model, (uint32_t)node)->name, core);
    for (size_t i = 0; i < sizeof usual / sizeof *usual; i++) {
        bool has_sides = usual[i].roles[0] >= ROLE_LEFT_EYE;
        if (has_sides != (side != SIDE_NONE) || !list_has(usual[i].names, core))
            continue;
        for (int k = 0; k < 3 && usual[i].roles[k]; k++) {
            uint32_t role = usual[i].roles[k] + (side == SIDE_RIGHT);
            if (!holders[role]) {
                holders[role] = node;
                model_node(model, (uint32_t)node)->joint.role = role;
            }
            if (holders[role] == node || !hangs_from(model, node, holders[role]))
                return;
        }
    }
}

void model_guess_roles(struct model *model)
{
    int32_t holders[ROLE_COUNT] = {0};
    for (uint32_t i = 1; i < COUNT_OF(model->nodes, struct model_node); i++)
        if (model_node(model, i)->is_joint)
            role_guess(model, (int32_t)i, holders);
    // Some skeletons have no collar bone, and call the upper arm's joint the shoulder.
    for (uint32_t right = 0; right < 2; right++) {
        int32_t shoulder = holders[ROLE_LEFT_SHOULDER + right];
        if (shoulder && !holders[ROLE_LEFT_UPPER_ARM + right] &&
            holders[ROLE_LEFT_LOWER_ARM + right])
            model_node(model, (uint32_t)shoulder)->joint.role = ROLE_LEFT_UPPER_ARM + right;
    }
}
