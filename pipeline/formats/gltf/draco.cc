#include "pipeline/formats/gltf/draco.h"

#include <draco/compression/decode.h>

struct draco_mesh {
    draco::Mesh mesh;
};

draco_mesh *draco_decode(const uint8_t *data, size_t size)
{
    try {
        draco::DecoderBuffer buffer;
        buffer.Init(reinterpret_cast<const char *>(data), size);
        auto result = std::make_unique<draco_mesh>();
        bool ok = draco::Decoder().DecodeBufferToGeometry(&buffer, &result->mesh).ok();
        return ok ? result.release() : nullptr;
    } catch (const std::exception &) {
        return nullptr;
    }
}

void draco_free(draco_mesh *mesh)
{
    delete mesh;
}

uint32_t draco_vertex_count(const draco_mesh *mesh)
{
    return mesh->mesh.num_points();
}

uint32_t draco_triangle_count(const draco_mesh *mesh)
{
    return mesh->mesh.num_faces();
}

void draco_read_indices(const draco_mesh *mesh, uint32_t *out)
{
    for (draco::FaceIndex face(0); face < mesh->mesh.num_faces(); ++face)
        for (draco::PointIndex corner : mesh->mesh.face(face))
            *out++ = corner.value();
}

bool draco_read_attribute(draco_mesh *mesh, uint32_t id, uint32_t width, float *out)
{
    int32_t index = mesh->mesh.GetAttributeIdByUniqueId(id);
    if (index < 0)
        return false;
    draco::PointAttribute *attribute = mesh->mesh.attribute(index);
    attribute->set_normalized(false);
    for (draco::PointIndex point(0); point < mesh->mesh.num_points(); ++point, out += width) {
        draco::AttributeValueIndex value = attribute->mapped_index(point);
        if (value.value() >= attribute->size() ||
            !attribute->ConvertValue(value, static_cast<int8_t>(width), out))
            return false;
    }
    return true;
}
