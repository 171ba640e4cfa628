#include "io/vdb/vdb_source.h"

#include <cstring>
#include <fstream>

#include "base/diagnostics.h"
#include "base/text.h"
#include "io/models/unsupported_formats.h"
#include "io/vdb/vdb.h"
#include "os/watchdog.h"

namespace mote {
namespace {

/// Steps through the parts of a file that say where other parts are.
class Walker {
public:
    explicit Walker(const Path& path)
        : path_(path), stream_(path, std::ios::binary), size_(std::filesystem::file_size(path)) {}

    template <class Number>
    Number number() {
        Number value{};
        require(static_cast<bool>(stream_.read(reinterpret_cast<char*>(&value), sizeof value)));
        return value;
    }

    void go_to(std::uint64_t position) {
        require(position >= here() && position <= size_);
        stream_.seekg(static_cast<std::streamoff>(position));
    }

    void skip(std::uint64_t bytes) { go_to(here() + bytes); }

    void skip_strings(std::uint64_t count) {
        for (std::uint64_t index = 0; index < count; ++index) {
            skip(number<std::uint32_t>());
        }
    }

private:
    std::uint64_t here() { return static_cast<std::uint64_t>(stream_.tellg()); }

    void require(bool sound) const {
        if (!sound) {
            throw InputError("{}: the file is cut short or damaged at {} bytes long", path_.string(), size_);
        }
    }

    Path path_;
    std::ifstream stream_;
    std::uint64_t size_;
};

/// OpenVDB does not notice the end of a file, and goes on with whatever its buffers hold. So we walk the table of
/// grids first: each entry says where its grid ends.
void require_whole_file(const Path& path) {
    constexpr std::uint32_t first_version_walked = 220;
    constexpr std::uint32_t first_version_without_compression_flag = 222;
    constexpr std::uint64_t uuid_length = 36;
    if (read_file(path, 4) != " BDV") {
        refuse_unsupported(path);
        throw InputError("{}: this is not an OpenVDB file", path.string());
    }
    Walker walker(path);
    walker.skip(sizeof(std::uint64_t));
    const auto version = walker.number<std::uint32_t>();
    walker.skip(2 * sizeof(std::uint32_t));
    if (version < first_version_walked || walker.number<std::uint8_t>() == 0) {
        return;
    }
    walker.skip(uuid_length + (version < first_version_without_compression_flag ? 1 : 0));
    walker.skip_strings(std::uint64_t{3} * walker.number<std::uint32_t>());  // Name, type and value of each metadatum.
    for (auto grids = walker.number<std::uint32_t>(); grids > 0; --grids) {
        walker.skip_strings(3);  // Name, type, and the grid that it is an instance of.
        walker.skip(2 * sizeof(std::uint64_t));
        walker.go_to(walker.number<std::uint64_t>());
    }
}

/// Runs a call into OpenVDB, which throws many types of exception on a damaged file.
template <class Call>
auto guarded(const Path& path, const std::string& what, const Call& call) {
    const RiskyRead risk(path);
    try {
        return call();
    } catch (const std::exception& error) {
        throw InputError("{}: cannot read {}: {}", path.string(), what, error.what());
    }
}

}  // namespace

Affine affine_of(const openvdb::GridBase& grid) {
    if (!grid.transform().isLinear()) {
        throw InputError("the grid \"{}\" has a frustum transform; resample it to a plain one", grid.getName());
    }
    const openvdb::Mat4d matrix = grid.transform().baseMap()->getAffineMap()->getMat4();
    const auto row = [&](int index) { return Vec3d{matrix(index, 0), matrix(index, 1), matrix(index, 2)}; };
    return {row(0), row(1), row(2), row(3)};
}

bool is_level_set(const openvdb::GridBase& grid) {
    return grid.getGridClass() == openvdb::GRID_LEVEL_SET && grid.isType<openvdb::FloatGrid>();
}

Affine affine_of_component(const openvdb::GridBase& grid, int axis) {
    Vec3d shift;
    shift[axis] = -0.5;
    return grid.getGridClass() == openvdb::GRID_STAGGERED && grid.valueType().starts_with("vec3")
               ? affine_of(grid) * Affine::translation(shift)
               : affine_of(grid);
}

std::vector<GridEntry> list_grids(const Path& path) {
    return VdbSource(path).entries();
}

VdbSource::VdbSource(const Path& path) : path_(path), file_(path.string()) {
    openvdb::initialize();
    require_whole_file(path);
    guarded(path_, "the file", [&] { return file_.open(/*delayLoad=*/false); });
    for (auto name = file_.beginName(); name != file_.endName(); ++name) {
        names_.push_back(name.gridName());
    }
    if (const int version = format_version().value_or(0); version > voxel_format_version) {
        throw InputError("{}: this file is of version {}, and this Mote reads up to version {}", path.string(), version,
                         voxel_format_version);
    }
}

openvdb::GridBase::Ptr VdbSource::read_metadata(const std::string& name) {
    return guarded(path_, fmt::format("the grid \"{}\"", name), [&] { return file_.readGridMetadata(name); });
}

bool VdbSource::holds_values(const std::string& name) {
    return read_metadata(name)->apply<ValueGrids>([](const auto&) {});
}

std::string VdbSource::plain_name(const std::string& name) {
    return name.ends_with(']') ? name.substr(0, name.rfind('[')) : name;
}

std::vector<GridEntry> VdbSource::entries() {
    std::vector<GridEntry> all;
    for (const std::string& name : names_) {
        Diagnostics unreadable;
        unreadable.attempt([&] {
            const openvdb::GridBase::Ptr grid = read_metadata(name);
            if (grid->apply<ValueGrids>([](const auto&) {}) &&
                std::ranges::count(all, grid->getName(), &GridEntry::name) == 0) {
                all.push_back({grid->getName(), grid->valueType().starts_with("vec3"), is_level_set(*grid)});
            }
        });
        if (lower_case(plain_name(name)) == "density") {
            unreadable.raise();
        }
    }
    add_split_vectors(all);
    return all;
}

std::vector<openvdb::GridBase::Ptr> VdbSource::read_all(const std::string& name) {
    std::vector<openvdb::GridBase::Ptr> grids;
    for (const std::string& known : names_) {
        if ((known == name || plain_name(known) == name) && holds_values(known)) {
            grids.push_back(read(known));
        }
    }
    return grids;
}

openvdb::GridBase::Ptr VdbSource::read(const std::string& name) {
    return guarded(path_, fmt::format("the grid \"{}\"", name), [&] { return file_.readGrid(name); });
}

std::optional<int> VdbSource::format_version() const {
    const auto version = file_.getMetadata()->getMetadata<openvdb::Int32Metadata>(format_version_key);
    return version ? std::optional(version->value()) : std::nullopt;
}

std::string VdbSource::text(const char* key) const {
    const auto value = file_.getMetadata()->getMetadata<openvdb::StringMetadata>(key);
    return value ? value->value() : "";
}

}  // namespace mote
