// Writes a camera for other programs: within a glTF file, or as `.chan`.
#pragma once

#include <span>

#include "io/cameras/camera_track.h"
#include "os/report.h"

namespace mote {

/// A camera at some frames.
struct CameraKeys {
    std::vector<int> frames;  ///< Rising.
    /// Each has no scale, and a lens whose `half` is that of the picture.
    std::vector<CameraPose> poses;
    double fps = 24;
};

/// Stores numbers in a glTF file, as elements of the accessor type `type`. Returns the accessor's number.
using AccessorWriter = FunctionRef<std::size_t(const std::vector<float>& values, const char* type)>;

/// Adds a node with the camera at its last frame to a document's first scene. If the camera moves, it adds an animation
/// with a key at each frame too, in which zoom is by KHR_animation_pointer.
void add_gltf_camera(const CameraKeys& camera, AccessorWriter store, Json& document);

/// As Blender writes it: angles in the order xyz, and the field of view of a `full_frame_sensor`. Throws an InputError
/// for an orthographic camera.
std::string encode_chan(const CameraKeys& camera);

/// Warns of a lens shift, which no other program reads from either format, with the values to give Blender.
void warn_of_lost_lens(const CameraKeys& camera, const Path& file, Report& report);

}  // namespace mote
