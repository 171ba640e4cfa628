// A grid's record is its metadata, its transform, its nodes depth first, and then its leaves' values in that order.
// Above the leaves of 8³ are nodes of 128³ and 4096³ cells. OpenVDB writes every header, and compresses every block.
#include "io/vdb/vdb_archive.h"

#include <openvdb/io/Archive.h>
#include <openvdb/io/GridDescriptor.h>

#include <sstream>

#include "io/vdb/vdb.h"
#include "io/vdb/vdb_source.h"
#include "os/hash.h"

namespace mote {
namespace {

namespace io = openvdb::io;
using Upper = openvdb::FloatTree::RootNodeType::ChildNodeType;
using Lower = Upper::ChildNodeType;

openvdb::Coord to_coord(Vec3i cell) {
    return {cell.x, cell.y, cell.z};
}

template <class T>
void put(std::ostream& stream, const T& value) {
    stream.write(reinterpret_cast<const char*>(&value), sizeof value);
}

std::ostringstream memory_stream(std::size_t capacity = 0) {
    std::string empty;
    empty.reserve(capacity);
    std::ostringstream stream(std::move(empty), std::ios::binary);
    stream.exceptions(std::ios::badbit);
    return stream;
}

/// A brick, and the origins of the nodes above it. Their order is that of the file.
struct Leaf {
    Vec3i upper;
    Vec3i lower;
    std::size_t brick = 0;

    friend auto operator<=>(const Leaf&, const Leaf&) = default;
};

std::vector<std::span<const Leaf>> runs_of(std::span<const Leaf> leaves, Vec3i Leaf::* node) {
    std::vector<std::span<const Leaf>> runs;
    for (auto first = leaves.begin(); first != leaves.end(); first += std::ssize(runs.back())) {
        runs.emplace_back(first, std::ranges::upper_bound(first, leaves.end(), (*first).*node, {}, node));
    }
    return runs;
}

template <class Value>
class SparseTree {
public:
    SparseTree(const VoxelSet& voxels, std::span<const Value> values, std::span<const std::int32_t> sources,
               std::uint32_t compression)
        : voxels_(voxels), values_(values), sources_(sources), compression_(compression) {
        for (const Brick& brick : voxels.bricks()) {
            const auto aligned = [&](int side) {
                return Vec3i{brick.origin.x & -side, brick.origin.y & -side, brick.origin.z & -side};
            };
            leaves_.push_back({aligned(Upper::DIM), aligned(Lower::DIM), leaves_.size()});
        }
        std::ranges::sort(leaves_);
    }

    void write_topology(std::ostream& stream) const {
        constexpr std::int32_t buffers = 1;
        constexpr std::uint32_t tiles = 0;
        const std::vector<std::span<const Leaf>> uppers = runs_of(leaves_, &Leaf::upper);
        put(stream, buffers);
        put(stream, Value{});
        put(stream, tiles);
        put(stream, static_cast<std::uint32_t>(uppers.size()));
        for (const std::span<const Leaf> upper : uppers) {
            put(stream, upper.front().upper);
            write_node<Upper>(stream, upper);
            for (const std::span<const Leaf> lower : runs_of(upper, &Leaf::lower)) {
                write_node<Lower>(stream, lower);
                for (const Leaf& leaf : lower) {
                    put(stream, brick_of(leaf).words);
                }
            }
        }
    }

    void write_leaves(std::ostream& stream) const {
        constexpr std::size_t leaves_per_chunk = 128;
        constexpr std::size_t leaves_per_round = 128 * leaves_per_chunk;
        for (std::size_t first = 0; first < leaves_.size(); first += leaves_per_round) {
            const auto round = std::span(leaves_).subspan(first, std::min(leaves_per_round, leaves_.size() - first));
            std::vector<std::string> pieces(chunk_count(round.size(), leaves_per_chunk));
            parallel_chunks(round.size(), leaves_per_chunk, [&](Chunk chunk) {
                std::ostringstream piece = memory_stream();
                std::vector<Value> gathered(Brick::cells);
                for (const Leaf& leaf : round.subspan(chunk.begin, chunk.size())) {
                    put(piece, brick_of(leaf).words);
                    write_active(piece, values_of(leaf, gathered));
                }
                pieces[chunk.index] = std::move(piece).str();
            });
            for (const std::string& piece : pieces) {
                stream << piece;
            }
        }
    }

private:
    const Brick& brick_of(const Leaf& leaf) const { return voxels_.bricks()[leaf.brick]; }

    std::span<const Value> values_of(const Leaf& leaf, std::span<Value> scratch) const {
        const std::size_t first = voxels_.first_voxel(leaf.brick);
        const std::size_t count = brick_of(leaf).count();
        if (sources_.empty()) {
            return values_.subspan(first, count);
        }
        std::ranges::transform(sources_.subspan(first, count), scratch.begin(),
                               [&](std::int32_t source) { return values_[source]; });
        return scratch.first(count);
    }

    void write_active(std::ostream& stream, std::span<const Value> values) const {
        put(stream, std::int8_t{io::NO_MASK_OR_INACTIVE_VALS});
        const Value none{};
        io::writeData(stream, values.empty() ? &none : values.data(), static_cast<openvdb::Index>(values.size()),
                      compression_);
    }

    /// It has children, and no active tiles.
    template <class Node>
    void write_node(std::ostream& stream, std::span<const Leaf> leaves) const {
        typename Node::NodeMaskType children;
        for (const Leaf& leaf : leaves) {
            children.setOn(Node::coordToOffset(to_coord(brick_of(leaf).origin)));
        }
        children.save(stream);
        typename Node::NodeMaskType().save(stream);
        write_active(stream, {});
    }

    const VoxelSet& voxels_;
    std::span<const Value> values_;
    std::span<const std::int32_t> sources_;
    std::uint32_t compression_;
    std::vector<Leaf> leaves_;
};

/// io::File writes only to disk, and io::Stream leaves out the offsets that let readers pick single grids.
class MemoryArchive final : public io::Archive {
public:
    std::string encode(const std::vector<GridToWrite>& grids, const openvdb::MetaMap& metadata) const {
        // Reserved memory that is never touched costs nothing, and growing would copy it all.
        std::size_t capacity = 0;
        for (const GridToWrite& next : grids) {
            capacity +=
                std::visit([&](auto values) { return std::max(values.size(), next.sources.size()) * sizeof values[0]; },
                           next.values) +
                (next.voxels != nullptr ? 3 * next.voxels->bricks().size_bytes() : 0);
        }
        std::ostringstream stream = memory_stream(capacity);
        // Without ours, the stream would be left pointing at one that is gone.
        auto state = std::make_shared<io::StreamMetadata>();
        io::setStreamMetadataPtr(stream, state, /*transfer=*/false);
        // This readies the stream, and ends in the number of grids.
        write(stream, openvdb::GridCPtrVec{}, /*seekable=*/true, metadata);
        stream.seekp(-std::streamoff{sizeof(std::int32_t)}, std::ios::cur);
        put(stream, static_cast<std::int32_t>(grids.size()));
        std::map<std::string, int> earlier;
        for (const GridToWrite& next : grids) {
            const std::string name = next.grid->getName();
            const auto namesakes =
                std::ranges::count(grids, name, [](const GridToWrite& other) { return other.grid->getName(); });
            io::GridDescriptor descriptor(
                name.empty() || namesakes > 1 ? io::GridDescriptor::addSuffix(name, earlier[name]++) : name,
                next.grid->type(), next.grid->saveFloatAsHalf());
            io::setDataCompression(stream, compression());
            if (next.voxels == nullptr) {
                writeGrid(descriptor, next.grid, stream, /*seekable=*/true);
            } else {
                std::visit([&](auto values) { write_sparse(descriptor, next, values, stream); }, next.values);
            }
            if (next.release) {
                next.release();
            }
        }
        return std::move(stream).str();
    }

private:
    template <class Value>
    void write_sparse(io::GridDescriptor& descriptor, const GridToWrite& grid, std::span<const Value> values,
                      std::ostream& stream) const {
        const openvdb::GridBase& empty = *grid.grid;
        const VoxelSet& voxels = *grid.voxels;
        descriptor.writeHeader(stream);
        const std::streampos offsets = stream.tellp();
        descriptor.writeStreamPos(stream);
        descriptor.setGridPos(stream.tellp());
        setGridCompression(stream, empty);
        const std::uint32_t compression = io::getDataCompression(stream);
        with_statistics(empty, voxels, sizeof(Value), compression).writeMeta(stream);
        empty.writeTransform(stream);
        const SparseTree tree(voxels, values, grid.sources, compression);
        tree.write_topology(stream);
        descriptor.setBlockPos(stream.tellp());
        tree.write_leaves(stream);
        descriptor.setEndPos(stream.tellp());
        stream.seekp(offsets);
        descriptor.writeStreamPos(stream);
        descriptor.seekToEnd(stream);
    }

    /// Programs show these without loading the grid.
    static openvdb::MetaMap with_statistics(openvdb::MetaMap metadata, const VoxelSet& voxels, std::size_t value_bytes,
                                            std::uint32_t compression) {
        using openvdb::GridBase;
        const openvdb::CoordBBox box =
            voxels.size() > 0 ? openvdb::CoordBBox(to_coord(voxels.bounds().low), to_coord(voxels.bounds().high))
                              : openvdb::CoordBBox();
        const std::size_t bytes = voxels.bricks().size() * (sizeof(Lower::LeafNodeType) + Brick::cells * value_bytes);
        metadata.insertMeta(GridBase::META_FILE_BBOX_MIN, openvdb::Vec3IMetadata(box.min().asVec3i()));
        metadata.insertMeta(GridBase::META_FILE_BBOX_MAX, openvdb::Vec3IMetadata(box.max().asVec3i()));
        metadata.insertMeta(GridBase::META_FILE_MEM_BYTES, openvdb::Int64Metadata(static_cast<std::int64_t>(bytes)));
        metadata.insertMeta(GridBase::META_FILE_VOXEL_COUNT,
                            openvdb::Int64Metadata(static_cast<std::int64_t>(voxels.size())));
        metadata.insertMeta(GridBase::META_FILE_COMPRESSION,
                            openvdb::StringMetadata(io::compressionToString(compression)));
        return metadata;
    }
};

/// OpenVDB puts a random UUID in the header. Ours is a hash of all that follows it.
void derive_uuid(std::string& bytes) {
    constexpr std::size_t uuid_start = 21;
    constexpr std::size_t uuid_length = 36;
    const std::string hash = digest(std::string_view(bytes).substr(uuid_start + uuid_length));
    bytes.replace(uuid_start, uuid_length,
                  fmt::format("{}-{}-{}-{}-{}", hash.substr(0, 8), hash.substr(8, 4), hash.substr(12, 4),
                              hash.substr(16, 4), hash.substr(20)));
}

}  // namespace

std::string encode_grids(const std::vector<GridToWrite>& grids, openvdb::MetaMap metadata) {
    metadata.removeMeta(format_version_key);
    metadata.insertMeta(format_version_key, openvdb::Int32Metadata(voxel_format_version));
    std::string bytes = MemoryArchive().encode(grids, metadata);
    derive_uuid(bytes);
    return bytes;
}

}  // namespace mote
