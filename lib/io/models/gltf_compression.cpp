// Compressed glTF geometry: EXT_meshopt_compression, with its octahedral, quaternion and exponential filters, and
// KHR_draco_mesh_compression.
#include <draco/compression/decode.h>
#include <meshoptimizer.h>

#include <cstring>

#include "base/assert.h"
#include "io/models/gltf_document.h"

namespace mote::gltf {

namespace {

/// Rewrites each element of four integers. The library's own filters for normals and rotations use approximate square
/// roots, whose last bits differ between CPUs.
template <class Integer, class Filter>
void filter_elements(std::string& bytes, const Filter& filter) {
    std::array<Integer, 4> element{};
    MOTE_ASSERT(bytes.size() % sizeof element == 0);
    for (std::size_t at = 0; at < bytes.size(); at += sizeof element) {
        std::memcpy(element.data(), &bytes[at], sizeof element);
        filter(element);
        std::memcpy(&bytes[at], element.data(), sizeof element);
    }
}

template <class Integer>
Integer nearest_integer(float value) {
    constexpr float maximum = std::numeric_limits<Integer>::max();
    return static_cast<Integer>(std::isnan(value) ? 0 : std::nearbyint(std::clamp(value, -maximum, maximum)));
}

/// A unit vector, from its position on an octahedron whose lower half is folded outward. The third number stands for 1.
template <class Integer>
void unfold_octahedron(std::array<Integer, 4>& element) {
    Vec3 direction{static_cast<float>(element[0]), static_cast<float>(element[1]), 0};
    direction.z = static_cast<float>(element[2]) - (std::abs(direction.x) + std::abs(direction.y));
    const float fold = std::max(-direction.z, 0.F);
    direction.x -= std::copysign(fold, direction.x);
    direction.y -= std::copysign(fold, direction.y);
    const float scale = std::numeric_limits<Integer>::max() /
                        std::sqrt(direction.x * direction.x + (direction.y * direction.y + direction.z * direction.z));
    for (int axis = 0; axis < 3; ++axis) {
        element[axis] = nearest_integer<Integer>(direction[axis] * scale);
    }
}

/// A unit quaternion, from its three smallest components. The fourth number holds their scale, and in its two low bits
/// which component is left out.
void complete_quaternion(std::array<std::int16_t, 4>& element) {
    constexpr float full = 32767;
    const int omitted = element[3] & 3;
    const float scale = 1 / std::sqrt(2.F) / static_cast<float>(element[3] | 3);
    const Vec3 kept = scale * Vec3i{element[0], element[1], element[2]}.as<float>();
    const float rest = 1 - (kept.x * kept.x + (kept.y * kept.y + kept.z * kept.z));
    element[omitted] = nearest_integer<std::int16_t>(std::sqrt(std::max(rest, 0.F)) * full);
    for (int axis = 0; axis < 3; ++axis) {
        element[(omitted + 1 + axis) % 4] = nearest_integer<std::int16_t>(kept[axis] * full);
    }
}

}  // namespace

std::string decode_meshopt(const Json& compression, std::string_view bytes) {
    constexpr std::size_t widest_element = 256;
    constexpr std::size_t max_bytes = std::size_t{1} << 32U;
    const std::size_t count = whole(compression.at("count"));
    const std::size_t stride = whole(compression.at("byteStride"));
    const std::string mode = compression.at("mode").string();
    const std::string filter = text_or(compression, "filter", "NONE");
    // The library asserts these rather than report them.
    const bool is_sound = mode == "ATTRIBUTES"
                              ? stride > 0 && stride % 4 == 0 && stride <= widest_element
                              : (stride == 2 || stride == 4) && (mode != "TRIANGLES" || count % 3 == 0);
    if (!is_sound || count * stride > max_bytes) {
        compression.location.fail("a count of {} and a stride of {} do not suit the mode {}", count, stride, mode);
    }
    std::string result(count * stride, '\0');
    using Decoder = int (*)(void*, std::size_t, std::size_t, const unsigned char*, std::size_t);
    const Decoder decode = mode == "ATTRIBUTES"  ? Decoder{meshopt_decodeVertexBuffer}
                           : mode == "TRIANGLES" ? Decoder{meshopt_decodeIndexBuffer}
                                                 : Decoder{meshopt_decodeIndexSequence};
    if (decode(result.data(), count, stride, reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size()) != 0) {
        compression.location.fail("the compressed data is damaged, or of a later version");
    }
    if (filter == "OCTAHEDRAL" && stride == 4) {
        filter_elements<std::int8_t>(result, unfold_octahedron<std::int8_t>);
    } else if (filter == "OCTAHEDRAL" && stride == 8) {
        filter_elements<std::int16_t>(result, unfold_octahedron<std::int16_t>);
    } else if (filter == "QUATERNION" && stride == 8) {
        filter_elements<std::int16_t>(result, complete_quaternion);
    } else if (filter == "EXPONENTIAL" && stride % 4 == 0) {
        meshopt_decodeFilterExp(result.data(), count, stride);
    } else if (filter != "NONE") {
        compression.location.fail("the filter {} with a stride of {} is not supported", filter, stride);
    }
    return result;
}

DracoMesh decode_draco(Document& document, const Json& primitive, const Json& compression) {
    const std::string_view bytes = document.view(compression.at("bufferView"));
    draco::DecoderBuffer buffer;
    buffer.Init(bytes.data(), bytes.size());
    const auto decoded = draco::Decoder().DecodeMeshFromBuffer(&buffer);
    if (!decoded.ok()) {
        compression.location.fail("Draco cannot decode it: {}", decoded.status().error_msg_string());
    }
    const draco::Mesh& mesh = *decoded.value();
    DracoMesh result;
    for (draco::FaceIndex face(0); face < mesh.num_faces(); ++face) {
        for (const draco::PointIndex& corner : mesh.face(face)) {
            result.indices.push_back(corner.value());
        }
    }
    for (const Json::Member& member : compression.at("attributes").members()) {
        const draco::PointAttribute* const attribute = mesh.GetAttributeByUniqueId(whole(member.value));
        if (attribute == nullptr || attribute->num_components() == 0) {
            member.value.location.fail("the compressed mesh has no such attribute");
        }
        // Draco makes fractions only of what it was told is normalized, and it is not always told.
        const Json& accessor = document.item("accessors", primitive.at("attributes").at(member.key));
        const bool needs_scaling = accessor.find("normalized") != nullptr && accessor.at("normalized").boolean() &&
                                   !attribute->normalized() && draco::IsDataTypeIntegral(attribute->data_type());
        Table<float>& table = result.attributes[member.key];
        table.width = attribute->num_components();
        table.values.resize(table.width * mesh.num_points());
        for (draco::PointIndex point(0); point < mesh.num_points(); ++point) {
            attribute->ConvertValue(attribute->mapped_index(point), &table.values[table.width * point.value()]);
        }
        const double scale = needs_scaling ? full_scale(static_cast<int>(whole(accessor.at("componentType")))) : 1;
        for (float& value : table.values) {
            value = static_cast<float>(value / scale);
        }
    }
    return result;
}

}  // namespace mote::gltf
