#include "inspect/reference.h"

#include "common/tool.h"

int main(int argc, char** argv) {
    using namespace mote;
    Tool tool("mote-reference", "Writes the JSON Schemas and the reference manual for scenes and recipes.");
    Path folder;
    tool.require("-o,--output", "DIR", folder, "Folder to write configs/schemas and docs under.");
    return tool.run(argc, argv, [&](Report&) {
        const std::map<std::string, std::string> files = reference_files();
        for (const auto& [name, text] : files) {
            tool.guard().writes(folder / name, file_type::reference);
        }
        for (const auto& [name, text] : files) {
            write_file(folder / name, text);
            fmt::print("{}\n", (folder / name).string());
        }
        return Exit::done;
    });
}
