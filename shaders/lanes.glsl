// The GLSL side of the small dialect in which strand.h is written. pipeline/groom/lanes.h is C's.
#define SHARED
#define UNROLLED [[unroll]]
#define real float
#define bits uint
#define v3 vec3
#define splat(x) (x)
#define splat_bits(x) (x)
#define real_min min
#define real_max max
#define real_abs abs
#define real_floor floor
#define real_sqrt sqrt
#define real_of(x) float(int(x))
#define float_of float
#define bits_of(x) uint(int(x))
#define if_less(a, b, then, otherwise) ((a) < (b) ? (then) : (otherwise))
#define bits_if_less if_less
#define v3_make vec3
#define v3_add(a, b) ((a) + (b))
#define v3_sub(a, b) ((a) - (b))
#define v3_scale(a, s) ((a) * (s))
#define v3_dot dot
#define v3_cross cross
