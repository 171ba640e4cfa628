#include "jobs/batch/plan.h"

#include <algorithm>
#include <map>
#include <optional>
#include <set>

#include "base/text.h"

namespace mote {
namespace {

namespace fs = std::filesystem;

Path absolute_form(const Path& path) {
    const Path normal = fs::absolute(path).lexically_normal();
    return normal.has_filename() ? normal : normal.parent_path();
}

Path common_folder(std::span<const Path> inputs) {
    std::optional<Path> common;
    for (const Path& input : inputs) {
        const Path folder = fs::is_directory(input) ? absolute_form(input) : absolute_form(input).parent_path();
        common = common.value_or(folder);
        while (*folder.lexically_relative(*common).begin() == "..") {
            common = common->parent_path();
        }
    }
    return common.value_or("");
}

/// `visited` keeps links from leading round in a circle.
void collect(const Path& folder, std::set<Path>& visited, std::vector<Path>& files) {
    std::error_code error;
    if (!visited.insert(fs::canonical(folder, error)).second) {
        return;
    }
    std::vector<fs::directory_entry> entries(fs::directory_iterator(folder, error), {});
    if (error) {
        throw InputError("{}: cannot read the folder: {}", folder.string(), error.message());
    }
    std::sort(entries.begin(), entries.end());
    for (const fs::directory_entry& entry : entries) {
        if (entry.path().filename().string().starts_with('.')) {
            continue;
        }
        if (entry.is_directory(error)) {
            collect(entry.path(), visited, files);
        } else {
            files.push_back(entry.path());
        }
    }
}

/// Renames outputs that would collide. Letter case is ignored, as some file systems ignore it.
void keep_outputs_apart(std::vector<BatchItem>& items, std::string_view extension) {
    for (bool has_changed = true; has_changed;) {
        std::map<std::string, int> uses;
        for (const BatchItem& item : items) {
            ++uses[lower_case(item.output.string())];
        }
        has_changed = false;
        for (BatchItem& item : items) {
            const Path in_full = item.name.string().append(extension);
            if (uses[lower_case(item.output.string())] > 1 && item.output != in_full &&
                item.name.extension() != extension) {
                item.output = in_full;
                has_changed = true;
            }
        }
    }
}

}  // namespace

BatchPlan plan_batch(std::span<const Path> inputs, const Path& output_folder, std::string_view extension,
                     FunctionRef<bool(const Path&)> accepts) {
    std::vector<Path> files;
    std::vector<Path> found;
    for (const Path& input : inputs) {
        if (std::error_code error; fs::is_directory(input, error)) {
            std::set<Path> visited;
            if (!fs::equivalent(input, output_folder, error)) {
                visited.insert(fs::weakly_canonical(absolute_form(output_folder), error));
            }
            collect(input, visited, found);
        } else {
            require_file(input);
            files.push_back(input);
        }
    }
    std::vector<Path> others;
    for (const Path& file : found) {
        (accepts(file) ? files : others).push_back(file);
    }
    const Path root = common_folder(inputs);
    std::map<Path, std::pair<Path, bool>> by_name;
    for (const std::vector<Path>* list : {&files, &others}) {
        for (const Path& file : *list) {
            by_name.try_emplace(absolute_form(file).lexically_relative(root), file, list == &files);
        }
    }
    BatchPlan plan;
    for (const auto& [name, entry] : by_name) {
        const auto& [file, is_input] = entry;
        (is_input ? plan.items : plan.others)
            .push_back({file, name, is_input ? Path(name).replace_extension(extension) : Path()});
    }
    keep_outputs_apart(plan.items, extension);
    return plan;
}

}  // namespace mote
