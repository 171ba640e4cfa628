#pragma once

#include "common/tool.h"

namespace mote {

struct DryRunFlags {
    /// Of the JSON.
    static constexpr int format_version = 1;

    bool is_given = false;
    bool is_json = false;

    explicit DryRunFlags(Tool& tool) {
        tool.flag("--dry-run", is_given, "Say what would be done, and why, and write nothing.");
        tool.flag("--json", is_json, "Say that as JSON.");
    }

    bool is_wanted() const {
        if (is_json && !is_given) {
            throw InputError("--json goes with --dry-run");
        }
        return is_given;
    }
};

}  // namespace mote
