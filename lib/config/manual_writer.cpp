// Writes a catalog of declared parameters as the Markdown pages of the reference manual.
#include "base/assert.h"
#include "base/text.h"
#include "config/catalog.h"

namespace mote {
namespace {

using Entries = std::vector<const Catalog::Entry*>;

constexpr const char* table_head = "\n| Key | Value | Default | Unit | Range | Meaning |\n|---|---|---|---|---|---|\n";

/// The keys that just these types of a family have in common.
struct SharedKeys {
    Entries types;
    std::vector<std::string> rows;
    std::string title;
};

std::string link_to(const Catalog::Entry& entry) {
    return fmt::format("[{}](#{})", entry.type.empty() ? entry.name : "`" + entry.type + "`", entry.slug());
}

std::string links_to(const Entries& entries) {
    std::vector<std::string> links;
    std::ranges::transform(entries, std::back_inserter(links), [](const auto* entry) { return link_to(*entry); });
    return joined(links, ", ");
}

std::vector<SharedKeys> shared_keys_of(const Catalog::Entry& family) {
    // A key or two that a few types share are easier to find in each type's own table.
    constexpr std::size_t fewest_rows_saved = 6;
    std::vector<SharedKeys> groups;
    for (const Catalog::Entry* type : family.types) {
        for (const Catalog::Key& key : type->keys) {
            if (const Entries owners = family.types_with(key); owners.front() == type) {
                const auto known = std::ranges::find(groups, owners, &SharedKeys::types);
                (known != groups.end() ? *known : groups.emplace_back(SharedKeys{owners})).rows.push_back(key.row);
            }
        }
    }
    const auto is_of_all = [&](const SharedKeys& group) { return group.types.size() == family.types.size(); };
    std::erase_if(groups, [&](const SharedKeys& group) {
        return !is_of_all(group) && group.rows.size() * (group.types.size() - 1) < fewest_rows_saved;
    });
    std::ranges::stable_sort(groups, std::greater{}, [](const SharedKeys& group) { return group.types.size(); });
    for (int number = 0; SharedKeys & group : groups) {
        group.title =
            is_of_all(group) ? "keys of every " + family.name : fmt::format("shared {} keys {}", family.name, ++number);
    }
    return groups;
}

std::string section_of_family(const Catalog::Entry& family) {
    std::string text =
        fmt::format("\n## {}\n\n{} Its `type` is one of: {}.\n", family.name, family.summary, links_to(family.types));
    for (const SharedKeys& group : shared_keys_of(family)) {
        text += fmt::format("\n### {}\n", group.title);
        if (group.types.size() < family.types.size()) {
            text += fmt::format("\nFor {}.\n", links_to(group.types));
        }
        text += table_head + joined(group.rows, "");
    }
    return text;
}

std::string section_of_object(const Catalog::Entry& entry) {
    std::vector<std::string> rows;
    std::ranges::transform(entry.keys, std::back_inserter(rows), &Catalog::Key::row);
    std::string text = fmt::format("\n## {}\n\n{}\n", entry.name, entry.summary);
    if (!entry.type.empty()) {
        std::vector<std::string> links;
        for (const SharedKeys& group : shared_keys_of(*entry.parent)) {
            if (std::ranges::count(group.types, &entry) > 0) {
                links.push_back(fmt::format("[{}](#{})", group.title, Catalog::Entry{group.title}.slug()));
                std::erase_if(rows, [&](const std::string& row) { return std::ranges::count(group.rows, row) > 0; });
            }
        }
        text = fmt::format("\n### {}\n\n`\"type\": \"{}\"`. {}\n", entry.name, entry.type, entry.summary);
        text += links.empty() ? "" : fmt::format("\nSee also: {}.\n", joined(links, ", "));
    }
    return rows.empty() ? text : text + table_head + joined(rows, "");
}

const std::string& page_of(const Catalog::Entry& entry, std::span<const ManualPage> pages) {
    for (const ManualPage& page : pages) {
        if (std::ranges::count(page.entries, entry.name) > 0) {
            return page.file;
        }
    }
    MOTE_ASSERT(entry.parent != nullptr);
    return page_of(*entry.parent, pages);
}

}  // namespace

std::map<std::string, std::string> manual_of(const Catalog& catalog, std::span<const ManualPage> pages) {
    std::map<std::string, std::string> texts;
    for (const Catalog::Entry& entry : catalog.entries()) {
        if (!entry.type.empty()) {
            continue;
        }
        std::string& text = texts[page_of(entry, pages)];
        text += entry.types.empty() ? section_of_object(entry) : section_of_family(entry);
        for (const Catalog::Entry* type : entry.types) {
            text += section_of_object(*type);
        }
    }
    // So far every link is to an anchor alone. One whose entry is on another page gets that page's name.
    for (const Catalog::Entry& entry : catalog.entries()) {
        const std::string& home = page_of(entry, pages);
        const std::string link = fmt::format("](#{})", entry.slug());
        for (auto& [file, text] : texts) {
            for (std::size_t at = text.find(link); file != home && at != std::string::npos; at = text.find(link, at)) {
                text.insert(at + 2, home);
            }
        }
    }
    return texts;
}

}  // namespace mote
