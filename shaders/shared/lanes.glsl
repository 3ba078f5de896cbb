// The GLSL side of the small dialect in which the .h files here are written, so that C can compile
// them too, with a pixel or a strand in each lane of a vector. lanes.h is C's side.
#define SHARED
#define UNROLLED [[unroll]]

#define real float
#define bits uint
#define mask bool
#define v3 vec3
#define real4 vec4
#define bits4 uvec4

#define splat(x) (x)
#define splat_bits(x) (x)
#define float_of float
#define real_of(x) float(int(x))
#define bits_of(x) uint(int(x))
#define real_as_bits floatBitsToUint
#define bits_as_real uintBitsToFloat

#define both(a, b) ((a) && (b))
#define either(a, b) ((a) || (b))
#define unless(a) (!(a))
#define any_lane(a) (a)
#define real_choose(condition, then, otherwise) ((condition) ? (then) : (otherwise))
#define bits_choose real_choose

#define real_min min
#define real_max max
#define real_abs abs
#define real_floor floor
#define real_sqrt sqrt
#define real_exp2 exp2
#define real_log2 log2

#define v3_make vec3
#define v3_add(a, b) ((a) + (b))
#define v3_sub(a, b) ((a) - (b))
#define v3_scale(a, s) ((a) * (s))
#define v3_dot dot
#define v3_cross cross
#define bits4_make uvec4
