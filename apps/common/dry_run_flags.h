#pragma once

#include "common/tool.h"

namespace mote {

/// The flags `--dry-run` and `--json`.
struct DryRunFlags {
    /// Version of the JSON that `--dry-run --json` prints.
    static constexpr int format_version = 1;

    bool is_given = false;
    bool is_json = false;

    explicit DryRunFlags(Tool& tool) {
        tool.flag("--dry-run", is_given, "Print what would be done, and why, without writing any file.");
        tool.flag("--json", is_json, "With --dry-run, print the plan as JSON.");
    }

    bool is_wanted() const {
        if (is_json && !is_given) {
            throw InputError("--json goes with --dry-run");
        }
        return is_given;
    }
};

}  // namespace mote
