// Directions in an environment map.

// Undoes a rotation about +Y.
vec3 turn_about_y(vec3 direction, float cosine, float sine)
{
    return vec3(cosine * direction.x - sine * direction.z, direction.y,
                sine * direction.x + cosine * direction.z);
}

// The middle column looks along -Z, and +X is to its right.
vec2 equirect_place(vec3 direction)
{
    return vec2(0.5 + atan(direction.x, 1e-20 - direction.z) / (2.0 * PI),
                acos(clamp(direction.y, -1.0, 1.0)) / PI);
}
