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

constexpr std::array<UnsupportedFormat, 20> unsupported_formats{
    {{".usd .usda .usdc .usdz", "USD", "import it in Blender or Houdini, and export glTF"},
     {".abc", "Alembic",
      "import it in Blender or Houdini, and export glTF or FBX, or for each frame an OBJ of a mesh or a PLY of points"},
     {".blend", "Blender's own files", "open it in Blender, and choose File > Export > glTF 2.0"},
     {".step .stp", "STEP", "tessellate it in FreeCAD or another CAD program, and export glTF, 3MF or STL"},
     {".iges .igs .sldprt .sldasm .f3d .dwg .fcstd .3dm", "CAD files",
      "tessellate it in a CAD program, and export glTF, 3MF or STL"},
     {".zip .7z .rar .tar .gz .tgz .bz2 .xz .zst .kmz .unitypackage", "archives", "unpack it, and give the folder"},
     {".max", "3ds Max's own files", from_its_program},
     {".ma .mb", "Maya's own files", from_its_program},
     {".c4d", "Cinema 4D's own files", from_its_program},
     {".hip .hiplc .hipnc", "Houdini's own files", from_its_program},
     {".bgeo .sc .geo .bclassic .hclassic", "Houdini's geometry files",
      "save points as .ply, volumes as .vdb and meshes as .obj with a ROP Geometry Output"},
     {".vtk .vtp .vtu .vti .vtr .vts .pvd", "VTK files",
      "open it in ParaView, and save points or surfaces as PLY or CSV, and images as VDB"},
     {".nvdb", "NanoVDB", "convert it to OpenVDB with nanovdb_convert"},
     {".pdc .pdb .pda .mcx .mc .bif", "Maya's and Bifrost's caches",
      "convert points to PRT with partconvert, or write volumes as VDB"},
     {".rpc .aur .fxd .f3dv .uni", "the caches of RealFlow, Phoenix, FumeFX or Mantaflow",
      "cache it again as PRT or VDB"},
     {".bphys", "Blender's point caches", "export the points as a PLY for each frame"},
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
