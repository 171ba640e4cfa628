#include "io/models/unsupported_formats.h"

#include <algorithm>
#include <array>

#include "base/text.h"

namespace mote {
namespace {

struct UnsupportedFormat {
    std::string_view extensions;
    std::string_view name;
    std::string_view remedy;
};

constexpr std::string_view from_its_program = "export it from there as FBX, glTF or OBJ";

constexpr std::array<UnsupportedFormat, 14> unsupported_formats{
    {{".usd .usda .usdc .usdz", "USD", "import it in Blender or Houdini, and export glTF"},
     {".abc", "Alembic", "import it in Blender or Houdini, and export glTF, or an OBJ for each frame"},
     {".blend", "Blender's own files", "open it in Blender, and choose File > Export > glTF 2.0"},
     {".step .stp", "STEP", "tessellate it in FreeCAD or another CAD program, and export glTF, 3MF or STL"},
     {".iges .igs .sldprt .sldasm .f3d .dwg .fcstd .3dm", "CAD files",
      "tessellate it in a CAD program, and export glTF, 3MF or STL"},
     {".zip .7z .rar .tar .gz .tgz .bz2 .xz .zst .kmz .unitypackage", "archives", "unpack it, and give the folder"},
     {".max", "3ds Max's own files", from_its_program},
     {".ma .mb", "Maya's own files", from_its_program},
     {".c4d", "Cinema 4D's own files", from_its_program},
     {".hip .hiplc .hipnc .bgeo", "Houdini's own files", from_its_program},
     {".skp", "SketchUp's own files", from_its_program},
     {".ztl .zpr", "ZBrush's own files", from_its_program},
     {".las .laz .e57 .pcd", "LAS, E57 or PCD scans", "save it as PLY with CloudCompare"},
     {".spz .sog .ksplat", "this packing of Gaussian splats", "convert it to PLY with SuperSplat or splat-transform"}}};

}  // namespace

std::optional<std::string> why_unsupported(const Path& path) {
    const std::string extension = extension_of(path);
    for (const UnsupportedFormat& format : unsupported_formats) {
        if (std::ranges::count(words(format.extensions), extension) > 0) {
            return fmt::format("Mote does not read {}; {}", format.name, format.remedy);
        }
    }
    return std::nullopt;
}

void refuse_unsupported(const Path& path) {
    if (const std::optional<std::string> why = why_unsupported(path)) {
        throw InputError("{}: {}", path.string(), *why);
    }
}

}  // namespace mote
