#include "pipeline/wear/parts.h"

#include "pipeline/api/name_patterns.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

static const char hair_words[] =
    "hair*,*hair,*hairs,wig,wigs,bangs,fringe,ponytail*,pigtail*,braid*,afro";
static const char false_friends[] = "*chair*,hairy,hairless,mohair";
// With one of these in its name, a part is some other hair, or has more than hair in it.
static const char other_words[] =
    "facial*,*beard*,moustache*,mustache*,brow,brows,eyebrow*,lash,lashes,eyelash*,body,bodyhair,"
    "chest,skin,no,nohair,and";

const char *part_name(const struct triangles *mesh, uint32_t part, char buffer[PART_NUMBER_BYTES])
{
    const char *name = name_at(&mesh->names, mesh->parts[part].name);
    if (name[0])
        return name;
    snprintf(buffer, PART_NUMBER_BYTES, "part %u", part + 1);
    return buffer;
}

static bool word_is_among(struct span word, const char *patterns)
{
    for (struct span pattern; (pattern = pattern_next(&patterns)).size;)
        if (pattern_matches(pattern, word))
            return true;
    return false;
}

bool part_matches(const struct triangles *mesh, uint32_t part, const char *patterns)
{
    char buffer[PART_NUMBER_BYTES];
    const char *name = part_name(mesh, part, buffer);
    return mesh_part_matches(mesh, &mesh->parts[part], patterns) ||
           word_is_among((struct span){(const uint8_t *)name, strlen(name)}, patterns);
}

// A word ends at anything but a letter, and before a capital that follows a small letter.
static size_t word_length(const uint8_t *text)
{
    size_t length = 0;
    while (isalpha(text[length]) && !(length && isupper(text[length]) && islower(text[length - 1])))
        length++;
    return length;
}

bool names_mean_hair(const char *names)
{
    bool has_hair = false, has_other = false;
    for (const uint8_t *at = (const uint8_t *)names; *at;) {
        struct span word = {at, word_length(at)};
        if (*at == '\n') {
            if (has_hair && !has_other)
                return true;
            has_hair = has_other = false;
        } else if (word.size) {
            has_hair |= word_is_among(word, hair_words) && !word_is_among(word, false_friends);
            has_other |= word_is_among(word, other_words);
        }
        at += word.size ? word.size : 1;
    }
    return has_hair && !has_other;
}

void parts_find_hair(const struct triangles *mesh, bool *hair)
{
    // A node above all the parts may have hair in its name. Then only their own names count.
    for (int own_only = 0; own_only < 2; own_only++) {
        uint32_t count = 0;
        for (uint32_t i = 0; i < mesh->part_count; i++) {
            const struct mesh_part *part = &mesh->parts[i];
            hair[i] =
                names_mean_hair(name_at(&mesh->names, own_only ? part->name : part->all_names));
            count += hair[i];
        }
        if (count < mesh->part_count)
            return;
    }
    memset(hair, 0, mesh->part_count * sizeof *hair);
}
