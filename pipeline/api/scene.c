#include "pipeline/api/scene.h"

const struct transform transform_identity = {{1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1}};

const struct lod_settings lod_default = {.lambda = 3, .widen = true, .depth_correction = true};

const struct physics physics_default = {.stiffness = 0.5f, .damping = 0.5f};

const struct filter_settings filter_default = {
    .radius = 5,
    .sigma_parallel = 0.8f,
    .sigma_perpendicular = 0.12f,
    .sigma_color = 0.9f,
};

const struct camera camera_default = {
    .framed = true,
    .up = {0, 1, 0},
    .yaw = 25,
    .pitch = 5,
    .zoom = 1,
    .fov = 24,
};
