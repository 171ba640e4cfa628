#include "io/guard/file_types.h"

#include <algorithm>
#include <map>

#include "base/text.h"
#include "config/json.h"

namespace mote::file_type {
namespace {

using namespace std::string_view_literals;

bool begins(std::string_view start, std::string_view signature) {
    return start.starts_with(signature) || signature.starts_with(start);
}

bool holds(std::string_view start, std::string_view mark) {
    return start.find(mark) != std::string_view::npos;
}

bool is_markup(std::string_view start) {
    return trimmed(decode_text(std::string(start))).starts_with('<');
}

/// Whether it is a JSON object with all these keys. One that cannot be parsed must begin as we write it.
bool is_json_with(const Path& file, std::string_view start, std::string_view first_key, std::string_view second_key) {
    std::string squeezed(start.substr(0, 100));
    std::erase_if(squeezed, [](char letter) { return letter == ' ' || letter == '\n'; });
    bool is_ours = begins(squeezed, fmt::format(R"({{"version":1,"{}":)", first_key));
    Diagnostics().attempt([&] {
        const Json json = read_json_file(file);
        is_ours =
            json.find("version") != nullptr && json.find(first_key) != nullptr && json.find(second_key) != nullptr;
    });
    return is_ours;
}

/// An MTL file from Mote holds only material names, each with a white colour, unless its first line names Mote.
bool is_own_mtl(const Path& /*file*/, std::string_view start) {
    return start.starts_with("# Written by Mote\n") ||
           std::ranges::all_of(split(start, '\n'), [](std::string_view line) {
               return begins(line, "newmtl ") || begins(line, "Kd 1 1 1");
           });
}

constexpr std::string_view vdb_signature = " BDV";
constexpr std::string_view prt_signature = "\xc0PRT\r\n\x1a\n";

constexpr FileType png{"a PNG image", [](auto&, auto start) { return begins(start, "\x89PNG"); }};
constexpr FileType exr{"an EXR image", [](auto&, auto start) { return begins(start, "v/1\x01"); }};
constexpr FileType jpeg{"a JPEG image", [](auto&, auto start) { return begins(start, "\xff\xd8\xff"); }};
constexpr FileType tiff{"a TIFF image", [](auto&, auto start) {
                            return std::ranges::any_of(
                                std::array{"II*\0"sv, "MM\0*"sv, "II+\0"sv, "MM\0+"sv},
                                [&](std::string_view signature) { return begins(start, signature); });
                        }};
constexpr FileType mp4{"an MP4 movie", [](auto&, auto start) { return holds(start.substr(0, 8), "ftyp"); }};
constexpr FileType mov{"a QuickTime movie", [](auto&, auto start) { return holds(start.substr(0, 8), "ftyp"); }};
constexpr FileType webm{"a WebM movie", [](auto&, auto start) { return begins(start, "\x1a\x45\xdf\xa3"); }};
constexpr FileType chan{"a camera's channels", [](auto&, auto start) {
                            return start.find_first_not_of("0123456789.+-eE \t\r\n") == std::string_view::npos;
                        }};
constexpr FileType gif{"a GIF", [](auto&, auto start) { return begins(start, "GIF8"); }};
constexpr FileType glb{"a glTF model", [](auto&, auto start) { return begins(start, "glTF"); }};
constexpr FileType gltf{"a glTF model", [](auto&, auto start) { return trimmed(start).starts_with('{'); }};
constexpr FileType obj{"an OBJ model", [](auto&, auto start) {
                           return !holds(start, "\0"sv) &&
                                  (start.starts_with("v ") || holds(start, "\nv ") || begins(start, "mtllib "));
                       }};

}  // namespace

const FileType vdb{"a VDB file", [](auto&, auto start) { return begins(start, vdb_signature); }};
const FileType html{"an HTML page", [](auto&, auto start) {
                        const std::string text = lower_case(start);
                        return is_markup(start) &&
                               (holds(text, "<html") || holds(text, "<!doctype html") || holds(text, "<body"));
                    }};
const FileType junit{"a JUnit report",
                     [](auto&, auto start) { return is_markup(start) && holds(start, "<testsuite"); }};

const FileType own_vdb{"a VDB file that Mote wrote", [](auto&, auto start) {
                           return vdb_signature.starts_with(start) ||
                                  (start.starts_with(vdb_signature) && holds(start, "mote_format"));
                       }};
const FileType own_ply{"a PLY file that Mote wrote", [](auto&, auto start) {
                           return begins(start, "ply\nformat binary_little_endian 1.0\ncomment mote particles ");
                       }};
const FileType own_prt{"a PRT file that Mote wrote", [](auto&, auto start) {
                           return prt_signature.starts_with(start) ||
                                  (start.starts_with(prt_signature) && holds(start, "MoteVersion"));
                       }};
const FileType own_mtl{"a material library that Mote wrote", is_own_mtl};
const FileType stats{"a file of Mote's statistics",
                     [](auto& file, auto start) { return is_json_with(file, start, "tool", "mote"); }};
const FileType manifest{"a manifest that Mote wrote",
                        [](auto& file, auto start) { return is_json_with(file, start, "mote", "assets"); }};
const FileType atlas{"a description of an atlas",
                     [](auto& file, auto start) { return is_json_with(file, start, "image", "frame_size"); }};
const FileType contact_sheet{"a contact sheet that Mote wrote", [](auto&, auto start) {
                                 return begins(
                                     start, "<!doctype html>\n<meta charset=\"utf-8\">\n<title>Contact sheet</title>");
                             }};
const FileType watch_page{"a page that Mote's --watch wrote", [](auto&, auto start) {
                              return begins(start,
                                            "<!doctype html>\n<meta charset=\"utf-8\">\n<title>Mote: watching</title>");
                          }};
const FileType reference{"a schema or manual that Mote wrote", [](auto&, auto start) {
                             return holds(start.substr(0, 200), "\"title\": \"Mote ") ||
                                    holds(start.substr(0, 200), "Made by `mote reference");
                         }};

const FileType& of_picture_or_model(const Path& name) {
    static const std::map<std::string, const FileType*> types{
        {".png", &png},   {".exr", &exr}, {".jpg", &jpeg},  {".jpeg", &jpeg}, {".tif", &tiff},
        {".tiff", &tiff}, {".mp4", &mp4}, {".gif", &gif},   {".mov", &mov},   {".webm", &webm},
        {".chan", &chan}, {".glb", &glb}, {".gltf", &gltf}, {".obj", &obj}};
    return *types.at(extension_of(name));
}

}  // namespace mote::file_type
