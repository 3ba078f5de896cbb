#include "pipeline/formats/join_segments.h"

#include <stdlib.h>
#include <string.h>

enum { JUNCTION = 3 };

struct graph {
    const struct wireframe *wireframe;
    const uint32_t (*edges)[2];
    uint8_t *degrees;     // for each vertex, up to JUNCTION
    uint32_t (*links)[2]; // each vertex's first two edges
    bool *used;           // for each edge
    struct bytes path;    // the vertices of one chain
    const float *tip;     // where the open strand ends, if another lone segment may continue it
    bool open;
};

void wireframe_clear(struct wireframe *wireframe)
{
    bytes_clear(&wireframe->points);
    bytes_clear(&wireframe->colors);
    bytes_clear(&wireframe->edges);
    bytes_clear(&wireframe->roots);
}

static const float *vertex_point(const struct wireframe *wireframe, size_t vertex)
{
    return (const float *)wireframe->points.data + 3 * vertex;
}

bool wireframe_add_point(const struct wireframe *wireframe, size_t vertex,
                         struct strand_builder *builder)
{
    return strand_builder_add(builder, vertex_point(wireframe, vertex),
                              wireframe->colors.size ? wireframe->colors.data + 3 * vertex : NULL);
}

static void graph_link(struct graph *graph, uint32_t edge_count)
{
    for (uint32_t edge = 0; edge < edge_count; edge++) {
        graph->used[edge] = graph->edges[edge][0] == graph->edges[edge][1];
        for (int end = 0; end < 2 && !graph->used[edge]; end++) {
            uint32_t vertex = graph->edges[edge][end];
            if (graph->degrees[vertex] < 2)
                graph->links[vertex][graph->degrees[vertex]] = edge;
            graph->degrees[vertex] += graph->degrees[vertex] < JUNCTION;
        }
    }
    const struct bytes *roots = &graph->wireframe->roots;
    for (size_t i = 0; i < roots->size; i += sizeof(uint32_t))
        graph->degrees[load_u32(roots->data + i)] = JUNCTION;
}

static uint32_t edge_other_end(const struct graph *graph, uint32_t edge, uint32_t vertex)
{
    return graph->edges[edge][graph->edges[edge][0] == vertex];
}

static uint32_t vertex_other_edge(const struct graph *graph, uint32_t vertex, uint32_t edge)
{
    return graph->links[vertex][graph->links[vertex][0] == edge];
}

// Fills the path with the chain that holds `seed`. Counts its edges that point along the path.
static bool path_trace(struct graph *graph, uint32_t seed, size_t *forward)
{
    uint32_t edge = seed;
    uint32_t vertex = graph->edges[seed][0];
    while (graph->degrees[vertex] == 2) {
        edge = vertex_other_edge(graph, vertex, edge);
        vertex = edge_other_end(graph, edge, vertex);
        if (edge == seed) // a closed loop
            break;
    }
    graph->path.size = 0;
    bool ok = bytes_append(&graph->path, &vertex, sizeof vertex);
    while (ok && !graph->used[edge]) {
        graph->used[edge] = true;
        *forward += graph->edges[edge][0] == vertex;
        vertex = edge_other_end(graph, edge, vertex);
        ok = bytes_append(&graph->path, &vertex, sizeof vertex);
        if (graph->degrees[vertex] == 2)
            edge = vertex_other_edge(graph, vertex, edge);
    }
    return ok;
}

static bool chain_add(struct graph *graph, uint32_t seed, struct strand_builder *builder)
{
    size_t forward = 0;
    if (!path_trace(graph, seed, &forward))
        return fail_no_memory(builder->reading->failure);
    const uint32_t *path = (const uint32_t *)graph->path.data;
    size_t last = graph->path.size / sizeof *path - 1;
    bool reversed = 2 * forward == last ? path[last] < path[0] : 2 * forward < last;

    const float *start = vertex_point(graph->wireframe, path[0]);
    const float *tip = graph->tip;
    bool lone = last == 1 && graph->degrees[path[0]] == 1 && graph->degrees[path[1]] == 1;
    bool continues = lone && tip && tip[0] == start[0] && tip[1] == start[1] && tip[2] == start[2];
    if (graph->open && !continues && !strand_builder_end(builder))
        return false;
    for (size_t i = continues; i <= last; i++)
        if (!wireframe_add_point(graph->wireframe, path[reversed ? last - i : i], builder))
            return false;
    graph->tip = lone ? vertex_point(graph->wireframe, path[1]) : NULL;
    graph->open = true;
    return true;
}

bool wireframe_chain(const struct wireframe *wireframe, struct strand_builder *builder)
{
    struct reading *reading = builder->reading;
    size_t edge_count = wireframe->edges.size / sizeof(uint32_t[2]);
    if (!edge_count)
        return true;
    if (!reading_limit(reading, edge_count, reading->limits.points, "segments"))
        return false;
    struct graph graph = {
        .wireframe = wireframe,
        .edges = (const void *)wireframe->edges.data,
        .degrees = calloc(wireframe_point_count(wireframe), sizeof *graph.degrees),
        .links = calloc(wireframe_point_count(wireframe), sizeof *graph.links),
        .used = calloc(edge_count, sizeof *graph.used),
    };
    bool ok = (graph.degrees && graph.links && graph.used) || fail_no_memory(reading->failure);
    if (ok)
        graph_link(&graph, (uint32_t)edge_count);
    for (uint32_t edge = 0; ok && edge < edge_count; edge++)
        ok = graph.used[edge] || chain_add(&graph, edge, builder);
    ok = ok && strand_builder_end(builder);
    free(graph.degrees);
    free(graph.links);
    free(graph.used);
    bytes_clear(&graph.path);
    return ok;
}
