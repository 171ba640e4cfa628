// `mote X ...` becomes `mote-X ...`: the one beside this program, or else one on the PATH.
#include <fmt/format.h>
#include <unistd.h>

#include <array>
#include <filesystem>
#include <vector>

#include "base/text.h"
#include "base/version.h"
#include "common/man_page.h"

namespace {

constexpr int bad_usage = 2;

constexpr std::array<std::pair<const char*, const char*>, 14> commands{{
    {"init", "Writes a starter scene"},
    {"run", "Runs all stages of a scene, or a particle turntable of a model"},
    {"voxelize", "Turns models into coloured OpenVDB grids"},
    {"bake", "Adds a recipe's attributes and forces to voxel files"},
    {"simulate", "Simulates a scene, and writes particle and volume files"},
    {"render", "Renders a scene or its cache, or a preview of a file"},
    {"diff", "Compares images, voxel files, particle files or folders"},
    {"test", "Compares a folder of scenes with their golden images"},
    {"farm", "Runs a scene or a batch on Slurm"},
    {"check", "Reports every error in a scene or recipe"},
    {"capture", "Saves a square region of a fluid as a flow template"},
    {"export", "Writes a scene's objects, such as a grown tree, as glTF or OBJ"},
    {"info", "Says what a file holds"},
    {"reference", "Writes the JSON Schemas and the reference manual"},
}};

void print_usage(std::FILE* stream) {
    fmt::print(stream, "Usage: mote COMMAND [ARGUMENTS]\n\n");
    for (const auto& [name, summary] : commands) {
        fmt::print(stream, "  {:<11}{}\n", name, summary);
    }
    fmt::print(stream, "\nmote COMMAND --help tells more. To start: mote run model.glb -o out\n");
}

}  // namespace

int main(int argc, char** argv) {
    if (argc < 2) {
        print_usage(stderr);
        return bad_usage;
    }
    const std::string command = argv[1];
    if (command == "--help" || command == "-h" || command == "help") {
        print_usage(stdout);
        return 0;
    }
    if (command == "--man") {
        fmt::print(
            "{}",
            mote::ManPage{"mote",
                          "Voxel, particle and fluid effects. Each command has a page of its own, such as mote-run(1).",
                          "COMMAND [ARGUMENTS]",
                          {commands.begin(), commands.end()}}
                .roff());
        return 0;
    }
    if (command == "--version") {
        fmt::print("mote {}\n", mote::version());
        return 0;
    }
    if (command.find('/') == std::string::npos) {
        std::string program = "mote-" + command;
        argv[1] = program.data();
        std::error_code ignored;
        execv((std::filesystem::read_symlink("/proc/self/exe", ignored).parent_path() / program).c_str(), argv + 1);
        execvp(program.c_str(), argv + 1);
    }
    std::vector<std::string> known;
    known.reserve(commands.size());
    for (const auto& [name, summary] : commands) {
        known.emplace_back(name);
    }
    fmt::print(stderr, "mote: error: unknown command \"{}\"; {}\n", command, mote::suggestion(command, known));
    return bad_usage;
}
