// The mannequin's skin tones.
#include "pipeline/base/srgb.h"
#include "pipeline/builtin/builtin.h"
#include "pipeline/builtin/figure.h"

const char *const skin_tone_names[] = {"pale", "light", "olive", "tan", "brown", "dark", NULL};
// In sRGB. The mannequin is painted in "light".
static const uint32_t tone_colors[COUNT_OF(skin_tone_names) - 1] = {0xddbdab, 0xcca68f, 0xba947a,
                                                                    0xa67a5c, 0x805841, 0x583c2f};

void skin_tone_color(size_t index, float color[3])
{
    for (int i = 0; i < 3; i++)
        color[i] = srgb_to_linear((float)(tone_colors[index] >> (16 - 8 * i) & 0xff) / 255);
}

void skin_tint(const float color[3], float tint[3])
{
    for (int i = 0; i < 3; i++)
        tint[i] = color[i] / srgb_to_linear(figure_skin_color.raw[i]);
}
