// Lists a batch's input files, and names an output for each.
#pragma once

#include <span>
#include <vector>

#include "base/function_ref.h"
#include "os/files.h"

namespace mote {

struct BatchItem {
    Path input;
    Path name;    ///< The input's path in the mirrored tree.
    Path output;  ///< Within the output folder.
};

struct BatchPlan {
    std::vector<BatchItem> items;
    std::vector<BatchItem> others;  ///< The files in the folders that were not accepted. They have no output.
};

/// The files given, and those under the folders given that `accepts`, in order of name. The tree that is mirrored
/// starts at the deepest folder that holds all the inputs. With the `extension` ".vdb", `a.obj` becomes `a.vdb`, or
/// `a.obj.vdb` if there is also an `a.fbx`. Hidden files, and an output folder within an input folder, are in neither
/// list.
BatchPlan plan_batch(std::span<const Path> inputs, const Path& output_folder, std::string_view extension,
                     FunctionRef<bool(const Path&)> accepts);

}  // namespace mote
