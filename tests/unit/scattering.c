// Checks the fibre model against Chiang et al.'s equations, integrated here by brute force.
#include "pipeline/assets/fibre_tables.h"
#include "tests/unit/studio.h"

#define PARAMS shade_params
#include "pipeline/native/bindings.h"

#include "shaders/shared/fibre.h"

struct angles {
    double theta_i, theta_o, phi;
};

static double bessel_i0(double x)
{
    double sum = 0;
    for (int i = 0; i < 400; i++)
        sum += exp(x * cos(M_PI * (i + 0.5) / 400)) / 400;
    return sum;
}

static double fresnel_exact(double cosine)
{
    double refracted = sqrt(1 - (1 - cosine * cosine) / (1.55 * 1.55));
    return (pow((cosine - 1.55 * refracted) / (cosine + 1.55 * refracted), 2) +
            pow((1.55 * cosine - refracted) / (1.55 * cosine + refracted), 2)) /
           2;
}

// The mean over the offsets from `first` to `last`.
static double chiang_within(const struct hair_material *material, struct angles at, double first,
                            double last)
{
    double m = material->roughness, n = material->azimuthal_roughness,
           tilt = material->tilt * M_PI / 180;
    double v = pow(0.726 * m + 0.812 * m * m + 3.7 * pow(m, 20), 2);
    double s = sqrt(M_PI / 8) * (0.265 * n + 1.194 * n * n + 5.372 * pow(n, 22));
    const double variances[4] = {v, v / 4, 4 * v, 4 * v},
                 shifts[4] = {-2 * tilt, tilt, 4 * tilt, 0};
    double sum = 0;
    for (int p = 0; p < 4; p++) {
        double theta = at.theta_o + shifts[p], across = 0;
        for (int i = 0; i < 2000; i++) {
            double h = first + (last - first) * (i + 0.5) / 2000, sin_o = sin(at.theta_o),
                   cos_o = cos(at.theta_o);
            double gamma_t = asin(h * cos_o / sqrt(1.55 * 1.55 - sin_o * sin_o));
            double t =
                exp(-2 * material->pigment.value[0] * cos(gamma_t) / cos(asin(sin_o / 1.55)));
            double f = fresnel_exact(cos_o * sqrt(1 - h * h));
            double attenuation =
                p ? (1 - f) * (1 - f) * t * pow(f * t, p - 1) / (p == 3 ? 1 - f * t : 1) : f;
            double off = remainder(at.phi - (2 * p * gamma_t - 2 * asin(h) + p * M_PI), 2 * M_PI);
            double logistic =
                1 / (4 * s * pow(cosh(off / (2 * s)), 2)) / (2 / (1 + exp(-M_PI / s)) - 1);
            across += attenuation * (p == 3 ? 1 / (2 * M_PI) : logistic) / 2000;
        }
        sum += across * exp(-sin(at.theta_i) * sin(theta) / variances[p]) *
               bessel_i0(cos(at.theta_i) * fabs(cos(theta)) / variances[p]) /
               (2 * variances[p] * sinh(1 / variances[p]));
    }
    return sum;
}

static double chiang(const struct hair_material *material, struct angles at)
{
    return chiang_within(material, at, -1, 1);
}

struct model {
    fibre_params params;
    struct azimuth_table table;
    struct pixel_inputs inputs;
};

static void model_init(struct model *model, const struct hair_material *material)
{
    model->params = fibre_prepare(material, 0);
    azimuth_tabulate(model->params.azimuth_scale, &model->table);
    model->inputs = (struct pixel_inputs){
        .images[IMAGE_TABLE] = {&model->table, AZIMUTH_TABLE_WIDTH, AZIMUTH_TABLE_HEIGHT, 1}};
}

static v3 direction_at(double theta, double phi)
{
    return v3_make(splat((float)sin(theta)), splat((float)(cos(theta) * sin(phi))),
                   splat((float)(cos(theta) * cos(phi))));
}

static double model_evaluate(const struct model *model, struct angles at)
{
    fibre f = fibre_make(direction_at(M_PI / 2, 0), direction_at(at.theta_o, 0));
    incidence i = incidence_of(f, direction_at(at.theta_i, at.phi));
    single_lobes lobes =
        single_lobes_of(model->params, f, i, azimuthal_mean(&model->inputs, f, i), splat(0));
    return single_scattering(
        lobes, fibre_channel_make(f, real_square(splat(model->params.pigment[0]))))[0];
}

static struct hair_material material_of(float absorption, float roughness,
                                        float azimuthal_roughness, float tilt)
{
    struct hair_material material = hair_material_default;
    material.pigment = (struct pigment){PIGMENT_ABSORPTION, {absorption, absorption, absorption}};
    material.roughness = roughness;
    material.azimuthal_roughness = azimuthal_roughness;
    material.tilt = tilt;
    return material;
}

START_TEST(constants_match_the_published_ones)
{
    struct hair_material material = hair_material_default;
    material.pigment = (struct pigment){PIGMENT_MELANIN, {0.5f, 0.25f}};
    // The published formula is given a colour raised to the power 1.25.
    material.tip.pigment = (struct pigment){PIGMENT_COLOR, {powf(0.2f, 1 / 1.25f), 1, 0}};
    fibre_params params = fibre_prepare(&material, 0);
    ck_assert_float_eq_tol(params.variance, 0.0846112f, 1e-6f);
    ck_assert_float_eq_tol(params.azimuth_scale, 0.1171598f, 1e-6f);
    // ln 2 x (0.75 x 0.506 + 0.25 x 0.343), and (ln 0.2 / 5.888415)^2.
    ck_assert_float_eq_tol(params.pigment[0] * params.pigment[0], 0.322487f, 1e-5f);
    ck_assert_float_eq_tol(params.tip_pigment[0] * params.tip_pigment[0], 0.074705f, 1e-5f);
    ck_assert(params.tip_pigment[1] == 0 && isfinite(params.tip_pigment[2]));
}

START_TEST(single_scattering_matches_the_equations)
{
    const struct hair_material materials[] = {material_of(0.5f, 0.3f, 0.3f, 2),
                                              material_of(0.05f, 0.2f, 0.5f, 4),
                                              material_of(2, 0.6f, 0.8f, -3)};
    static struct model model;
    model_init(&model, &materials[_i]);
    for (int out = -2; out <= 2; out++) {
        for (int off = -2; off <= 2; off++) {
            for (int around = 0; around <= 6; around++) {
                struct angles at = {-0.45 * out + 0.15 * off, 0.45 * out, M_PI * around / 6};
                double expected = chiang(&materials[_i], at);
                ck_assert_double_eq_tol(model_evaluate(&model, at), expected,
                                        0.08 * expected + 0.001);
            }
        }
    }
}

START_TEST(a_clear_fibre_loses_no_light)
{
    static struct model model;
    struct hair_material material =
        material_of(0, 0.15f + 0.25f * (float)_i, 0.2f + 0.25f * (float)_i, 0);
    model_init(&model, &material);
    for (int out = 0; out < 3; out++) {
        double total = 0;
        for (int row = 0; row < 200; row++) {
            double theta = M_PI * ((row + 0.5) / 200 - 0.5);
            for (int column = 0; column < 200; column++)
                total += model_evaluate(&model, (struct angles){theta, 0.5 * out,
                                                                M_PI * (column + 0.5) / 200}) *
                         cos(theta) * 2 * pow(M_PI / 200, 2);
        }
        ck_assert_double_eq_tol(total, 1, 0.025);
    }
}

// One thin strand has no neighbours to scatter from, so its pixels show the fibre model alone.
START_TEST(a_lone_strand_is_shaded_by_the_equations)
{
    struct strands strands = {0};
    strands_add_line(&strands, (float[3]){-0.1f, -0.0025f, 0}, (float[3]){0.1f, -0.0025f, 0}, 5);
    struct set set;
    set_init(&set, strands_create(&strands, 0.0002f));
    set.grooms[0].material = material_of(0.4f, 0.3f, 0.3f, 3);
    const struct angles cases[] = {{0.2, 0, 0.5}, {-0.2, 0, 0.5}, {0, 0, 1.6}, {0.05, 0, 2.9}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        v3 light = direction_at(cases[i].theta_i, cases[i].phi);
        double expected = chiang(&set.grooms[0].material, cases[i]);
        set_light(&set, -light.x[0], -light.y[0], -light.z[0]);
        set.lights[0].intensity = (float)(0.5 / expected);
        set.lights[0].shadows = false;
        ck_assert_within(color_at(draw(_i, &set), 32, 32, 0), 0.5, 0.08);
    }
}

// The light is above the strand, so R must show on its upper half, whichever way the strand runs.
START_TEST(a_wide_strand_is_shaded_across_its_width)
{
    const struct angles cases[] = {{0, 0, 0.9}, {0, 0, 2.7}};
    for (int way = 0; way < 8; way++) {
        // The strand is level or upright, and runs either way. The light is in front or behind.
        int along = way & 1, across = 1 - along;
        struct angles at = cases[way / 4];
        float from[3] = {0}, to[3] = {0};
        from[along] = way & 2 ? 0.15f : -0.15f;
        to[along] = -from[along];
        // Its axis is on the middle of a pixel, so that each pixel falls on one of a key's steps.
        from[across] = to[across] = 0.0002f / 28;
        struct strands strands = {0};
        strands_add_line(&strands, from, to, 5);
        struct set set;
        set_init(&set, strands_create(&strands, 0.0002f));
        // The strand is 14 pixels wide, and the camera sees no hair around it.
        set.views[0].fov = (float)(360 / M_PI * atan(32 * 0.0002 / 14));
        set.grooms[0].material = material_of(0.4f, 0.3f, 0.4f, 0);
        set_light(&set, across ? 0 : -sin(at.phi), across ? -sin(at.phi) : 0, -cos(at.phi));
        set.lights[0].shadows = false;
        double expected[11], peak = 0;
        for (int i = 0; i < 11; i++) {
            // In Chiang's frame, light from a positive azimuth is mirrored at a negative offset.
            expected[i] = chiang_within(&set.grooms[0].material, at, (4.5 - i) / 7, (5.5 - i) / 7);
            peak = fmax(peak, expected[i]);
        }
        set.lights[0].intensity = (float)(0.7 / peak);
        struct frame frame = draw(_i, &set);
        for (uint32_t i = 0; i < 11; i++)
            ck_assert_double_eq_tol(color_at(frame, across ? 32 : 27 + i, across ? 36 - i : 32, 0),
                                    0.7 * expected[i] / peak, 0.1);
    }
}

Suite *unit_suite(void)
{
    TCase *tests;
    Suite *suite = studio_suite("scattering", &tests);
    tcase_add_test(tests, constants_match_the_published_ones);
    tcase_add_loop_test(tests, single_scattering_matches_the_equations, 0, 3);
    tcase_add_loop_test(tests, a_clear_fibre_loses_no_light, 0, 3);
    ADD_FOR_BOTH(tests, a_lone_strand_is_shaded_by_the_equations);
    ADD_FOR_BOTH(tests, a_wide_strand_is_shaded_across_its_width);
    return suite;
}
