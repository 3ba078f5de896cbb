#include "pipeline/motion/rod_loads.h"

// Air drags a lock across its length by `linear` + `quadratic` times the speed, for each second.
// Hair then leans by 45 degrees at about 4 m/s.
static const struct {
    float linear, quadratic;
    float along;      // the share of that drag that acts along the lock
    float saturation; // no wind counts for more than this speed, as hair streams out by then
    float shelter;    // the share of the wind that reaches hair on the skin
    float open_air;   // the distance from the skin at which all of it does
} air = {0.8f, 0.7f, 0.15f, 25, 0.12f, 0.045f};

static const struct {
    float stiffness; // for each unit of mass
    float cushion; // the depth over which that is reached; a sudden change would make hair tremble
    float deepest; // a node that is further in comes out over several steps
    float creep;   // friction is viscous below this speed
} touch = {9e4f, 0.003f, 0.01f, 0.001f};

static const struct {
    float stiffness;
    float yield; // past this change of distance the force stops growing, so hair can part
} cohesion = {60, 0.02f};

// Eddies run from root to tip. Their rates, in radians a second, have no common period.
static const struct eddy {
    float rate, along_rod, across_head, strength;
} eddies[3] = {{7.3f, 16, 23, 0.3f}, {11.9f, 24, 31, 0.26f}, {9.1f, 19, 41, 0.3f}};

// The flutter along each axis is a wave, whose phase is turned from node to node.
struct flutter {
    real sine[3], cosine[3], step_sine[3], step_cosine[3];
};

static struct flutter flutter_start(const struct rod_shapes *shapes, uint32_t segment_count,
                                    const struct rod_step *step)
{
    struct flutter flutter = {0};
    float speed = glms_vec3_norm(step->wind);
    for (uint32_t lane = 0; speed > 0 && lane < LANES; lane++) {
        vec3s middle = v3_lane(&shapes->nodes[segment_count / 2], lane);
        for (int axis = 0; axis < 3; axis++) {
            const struct eddy *eddy = &eddies[axis];
            float place = middle.raw[(axis + 1) % 3] + 0.6f * middle.raw[(axis + 2) % 3];
            float phase = eddy->across_head * place - eddy->rate * step->clock;
            float size = step->gustiness * eddy->strength * speed / (1 + speed / air.saturation);
            flutter.sine[axis][lane] = size * sinf(phase);
            flutter.cosine[axis][lane] = size * cosf(phase);
            flutter.step_sine[axis][lane] = sinf(eddy->along_rod * shapes->spacing[lane]);
            flutter.step_cosine[axis][lane] = cosf(eddy->along_rod * shapes->spacing[lane]);
        }
    }
    return flutter;
}

static v3 flutter_next(struct flutter *flutter)
{
    for (int axis = 0; axis < 3; axis++) {
        real sine = flutter->sine[axis], cosine = flutter->cosine[axis];
        flutter->sine[axis] = sine * flutter->step_cosine[axis] + cosine * flutter->step_sine[axis];
        flutter->cosine[axis] =
            cosine * flutter->step_cosine[axis] - sine * flutter->step_sine[axis];
    }
    return (v3){flutter->sine[0], flutter->sine[1], flutter->sine[2]};
}

static vec3s wind_now(const struct rod_step *step)
{
    float swell = 0.22f * sinf(1.7f * step->clock) + 0.13f * sinf(4.3f * step->clock);
    float scale = 1 / (1 + glms_vec3_norm(step->wind) / air.saturation);
    return glms_vec3_scale(step->wind, scale * (1 + step->gustiness * swell));
}

SHARED v3 turned(const struct rigid *motion, v3 vector)
{
    return quaternion_turn((quaternion){v3_splat(motion->axis), splat(motion->cosine)}, vector);
}

SHARED v3 moved(const struct rigid *motion, v3 point)
{
    return v3_add(turned(motion, point), v3_splat(motion->shift));
}

// Resists the node's displacement from `target` by `across` across the unit vector, and by `along`
// along it.
SHARED void spring_add(struct node_load *load, v3 target, v3 direction, real across, real along)
{
    load->stiffness =
        m3_add_outer(m3_add_diagonal(load->stiffness, across), direction, along - across);
    load->force = v3_moved(v3_moved(load->force, target, across), direction,
                           (along - across) * v3_dot(direction, target));
}

struct contacts {
    real distance, on_torso;
    v3 normal;
};

static struct contacts contacts_find(const struct collider *collider, const v3 *points, real reach)
{
    struct contacts contacts = {0};
    for (uint32_t lane = 0; lane < LANES; lane++) {
        struct contact contact = collider_probe(collider, v3_lane(points, lane), reach[lane]);
        contacts.distance[lane] = contact.distance;
        contacts.on_torso[lane] = contact.is_torso;
        v3_set_lane(&contacts.normal, lane, contact.normal);
    }
    return contacts;
}

// `coasting` is how far the node would go if nothing acted on it.
SHARED void contact_add(struct node_load *load, const struct rod_step *step,
                        const struct contacts *contacts, real clearance, v3 point, v3 coasting)
{
    real depth = real_min(clearance - contacts->distance, splat(touch.deepest));
    real coming = depth + real_max(-v3_dot(contacts->normal, coasting), splat(0));
    if (!any_lane(coming > 0.0f))
        return;
    // The force grows with the square of the depth in the cushion. This is its tangent.
    real cushioned = real_min(real_max(coming, splat(0)), splat(touch.cushion));
    real stiffness = touch.stiffness / touch.cushion * cushioned;
    depth -= cushioned / 2;
    v3 normal = contacts->normal;
    v3 surface = v3_scale(v3_sub(moved(&step->torso_drift, point), point), contacts->on_torso);
    real lag = v3_dot(normal, surface);
    v3 slip = v3_sub(coasting, surface);
    slip = v3_moved(slip, normal, -v3_dot(normal, slip));

    // Coulomb's law, as the viscosity that gives its force at the speed of the step before.
    real pressure =
        real_min(stiffness * real_max(depth - lag, splat(0)), splat(4 * STANDARD_GRAVITY));
    real grip = step->friction * pressure / (v3_norm(slip) + touch.creep * step->seconds);
    spring_add(load, v3_moved(surface, normal, depth - lag), normal, real_min(grip, stiffness),
               stiffness);
}

static v3 cohesion_force(const struct rod_shapes *shapes, const struct rod_states *before, v3 point,
                         uint32_t node)
{
    v3 force = {0};
    for (int i = 0; i < ROD_NEIGHBOURS; i++) {
        v3 other = {0};
        for (uint32_t lane = 0; lane < LANES; lane++) {
            uint32_t rod = shapes->neighbours[i][lane];
            v3_set_lane(&other, lane, v3_lane(&before[rod / LANES].nodes[node], rod % LANES));
        }
        v3 offset = v3_sub(other, point);
        real distance = v3_norm(offset), stretch = distance - shapes->gaps[i][node];
        stretch = real_min(real_max(stretch, splat(-cohesion.yield)), splat(cohesion.yield));
        force = v3_moved(force, offset, cohesion.stiffness * stretch / (distance + 0.002f));
    }
    return force;
}

void rod_loads_gather(const struct rods *rods, uint32_t block, const struct rod_step *step,
                      const struct rod_states *before, struct node_load loads[ROD_MAX_NODES])
{
    const struct rod_shapes *shapes = &rods->shapes[block];
    const struct rod_states *states = &before[block];
    const float seconds = step->seconds, rate = 1 / seconds;
    struct flutter flutter = flutter_start(shapes, rods->segment_count, step);
    v3 steady_wind = v3_splat(wind_now(step));

    for (uint32_t node = 1; node <= rods->segment_count; node++) {
        struct node_load *load = &loads[node];
        float mass = node_mass(rods, node);
        v3 point = states->nodes[node], origin = moved(&step->world_drift, point);
        v3 velocity = turned(&step->world_drift, states->velocities[node]);
        v3 staying = v3_sub(origin, point), coasting = v3_moved(staying, velocity, splat(seconds));
        v3 pull = v3_add(v3_splat(step->gravity), cohesion_force(shapes, before, point, node));
        *load = (struct node_load){
            .stiffness = m3_diagonal(splat(mass * rate * (rate + step->damping))),
            .force = v3_scale(v3_moved(pull, coasting, splat(rate * rate)), splat(mass)),
            .origin = origin,
        };

        real clearance = shapes->clearances[node];
        struct contacts contacts =
            contacts_find(&step->collider, &point, clearance + v3_norm(coasting));
        contact_add(load, step, &contacts, clearance, point, coasting);

        real openness = real_min(real_max(contacts.distance, splat(0)) / air.open_air, splat(1));
        v3 wind = v3_scale(v3_add(steady_wind, flutter_next(&flutter)),
                           air.shelter + (1 - air.shelter) * openness);
        v3 edge = v3_sub(point, states->nodes[node - 1]);
        real drag = mass * rate * (air.linear + air.quadratic * v3_norm(v3_sub(wind, velocity)));
        spring_add(load, v3_moved(staying, wind, splat(seconds)),
                   v3_scale(edge, 1.0f / (v3_norm(edge) + 1e-9f)), drag, air.along * drag);
    }
}
