#include <draco/compression/decode.h>
#include <meshoptimizer.h>

#include "mesh/formats/gltf_document.h"

namespace mote::gltf {

std::string decode_meshopt(const Json& compression, std::string_view bytes) {
    constexpr std::size_t widest_element = 256;
    constexpr std::size_t most_bytes = std::size_t{1} << 32U;
    const std::size_t count = whole(compression.at("count"));
    const std::size_t stride = whole(compression.at("byteStride"));
    const std::string mode = compression.at("mode").string();
    const std::string filter = text_or(compression, "filter", "NONE");
    // The library asserts these rather than report them.
    const bool is_sound = mode == "ATTRIBUTES"
                              ? stride > 0 && stride % 4 == 0 && stride <= widest_element
                              : (stride == 2 || stride == 4) && (mode != "TRIANGLES" || count % 3 == 0);
    if (!is_sound || count * stride > most_bytes) {
        compression.place.fail("a count of {} and a stride of {} do not suit the mode {}", count, stride, mode);
    }
    std::string result(count * stride, '\0');
    using Decoder = int (*)(void*, std::size_t, std::size_t, const unsigned char*, std::size_t);
    const Decoder decode = mode == "ATTRIBUTES"  ? Decoder{meshopt_decodeVertexBuffer}
                           : mode == "TRIANGLES" ? Decoder{meshopt_decodeIndexBuffer}
                                                 : Decoder{meshopt_decodeIndexSequence};
    if (decode(result.data(), count, stride, reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size()) != 0) {
        compression.place.fail("the compressed data is damaged, or of a later version");
    }
    if (filter == "OCTAHEDRAL" && (stride == 4 || stride == 8)) {
        meshopt_decodeFilterOct(result.data(), count, stride);
    } else if (filter == "QUATERNION" && stride == 8) {
        meshopt_decodeFilterQuat(result.data(), count, stride);
    } else if (filter == "EXPONENTIAL" && stride % 4 == 0) {
        meshopt_decodeFilterExp(result.data(), count, stride);
    } else if (filter != "NONE") {
        compression.place.fail("the filter {} with a stride of {} is not supported", filter, stride);
    }
    return result;
}

DracoMesh decode_draco(Document& document, const Json& primitive, const Json& compression) {
    const std::string_view bytes = document.view(compression.at("bufferView"));
    draco::DecoderBuffer buffer;
    buffer.Init(bytes.data(), bytes.size());
    const auto decoded = draco::Decoder().DecodeMeshFromBuffer(&buffer);
    if (!decoded.ok()) {
        compression.place.fail("Draco cannot decode it: {}", decoded.status().error_msg_string());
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
            member.value.place.fail("the compressed mesh has no such attribute");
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
