// Reads a scene file, or makes up a scene that shows a model, a volume or particles.
#pragma once

#include "scene/scene.h"

namespace mote {

enum class FileKind : std::uint8_t { json, voxels, particles, mesh, image, unknown };

/// The file's type, from its extension; for PLY also from whether it has faces, and for VDB whether it has only points.
/// A pattern has the type of its files.
FileKind kind_of(const Path& path);

/// Throws an InputError that names the format, and the way to convert it, unless the file may be JSON.
void refuse_unknown_format(const Path& path);

/// What to make of a model, voxel file or particle file. A `preview` is a still in which fog is drawn as a volume.
enum class Showing : std::uint8_t { still, preview, turntable };

/// The document that a `Scene` is read from: with its includes, then the arguments of `--set`, then its variables, then
/// the defaults of its version. Errors that leave the rest readable are collected in `diagnostics`, if given.
Json assemble_scene(Json document, std::span<const std::string> overrides = {}, Diagnostics* diagnostics = nullptr);

/// Reads a scene, or makes one that shows the file. `overrides` are the arguments of `--set`, and work on both.
Scene load_scene(const Path& input, Showing showing, std::span<const std::string> overrides);

/// Makes a shot of a model by an effect, which is a name or a file.
Scene load_effect(const std::string& effect, const Path& model, std::span<const std::string> overrides);

}  // namespace mote
