// Converts Assimp's node and morph animation to clips, for all its formats but COLLADA.
#include "io/models/assimp_parts.h"

namespace mote::assimp {
namespace {

/// What Assimp's own viewer assumes of a file that states no rate.
constexpr double default_tick_rate = 25;

template <class Key, class Numbers>
void add_channel(std::span<const Key> keys, Channel channel, double tick_rate, const Numbers& numbers_of, Clip& clip) {
    for (const Key& key : keys) {
        channel.times.push_back(key.mTime / tick_rate);
        for (const double number : numbers_of(key)) {
            channel.values.push_back(number);
        }
    }
    if (!keys.empty()) {
        clip.channels.push_back(std::move(channel));
    }
}

void add_node_channels(const aiNodeAnim& source, std::size_t node, double tick_rate, Clip& clip) {
    const auto vector = [](const aiVectorKey& key) { return std::array{key.mValue.x, key.mValue.y, key.mValue.z}; };
    const auto turn = [](const aiQuatKey& key) {
        return std::array{key.mValue.x, key.mValue.y, key.mValue.z, key.mValue.w};
    };
    add_channel<aiVectorKey>({source.mPositionKeys, source.mNumPositionKeys}, {node, Channel::Property::translation},
                             tick_rate, vector, clip);
    add_channel<aiQuatKey>({source.mRotationKeys, source.mNumRotationKeys}, {node, Channel::Property::rotation},
                           tick_rate, turn, clip);
    add_channel<aiVectorKey>({source.mScalingKeys, source.mNumScalingKeys}, {node, Channel::Property::scale}, tick_rate,
                             vector, clip);
}

/// A key lists only some targets, so each target gets a curve of its own keys, and all are sampled at every key.
void add_morph_channel(const aiMeshMorphAnim& source, std::size_t node, double tick_rate, const Model& model,
                       Clip& clip) {
    const std::span<const aiMeshMorphKey> keys(source.mKeys, source.mNumKeys);
    const std::vector<double>& rest = model.nodes[node].weights;
    std::vector<Channel> curves(rest.size(), {.property = Channel::Property::weights});
    for (const aiMeshMorphKey& key : keys) {
        for (unsigned slot = 0; slot < key.mNumValuesAndWeights; ++slot) {
            if (key.mValues[slot] < curves.size()) {
                curves[key.mValues[slot]].times.push_back(key.mTime);
                curves[key.mValues[slot]].values.push_back(key.mWeights[slot]);
            }
        }
    }
    const auto weights = [&](const aiMeshMorphKey& key) {
        std::vector<double> all = rest;
        for (std::size_t target = 0; target < all.size(); ++target) {
            all[target] = curves[target].times.empty() ? all[target] : curves[target].at(key.mTime).front();
        }
        return all;
    };
    add_channel(keys, {node, Channel::Property::weights}, tick_rate, weights, clip);
}

}  // namespace

std::optional<std::size_t> find_node(const Model& model, std::string_view name) {
    const auto found = std::ranges::find(model.nodes, name, &Node::name);
    return found == model.nodes.end() ? std::nullopt : std::optional<std::size_t>(found - model.nodes.begin());
}

void convert_clips(const aiScene& scene, Model& model, Assets& assets) {
    for (const aiAnimation* source : std::span(scene.mAnimations, scene.mNumAnimations)) {
        Clip clip{source->mName.length > 0 ? source->mName.C_Str() : std::to_string(model.clips.size())};
        const double tick_rate = source->mTicksPerSecond > 0 ? source->mTicksPerSecond : default_tick_rate;
        bool is_whole = source->mNumMeshChannels == 0;
        for (const aiNodeAnim* channel : std::span(source->mChannels, source->mNumChannels)) {
            if (const std::optional<std::size_t> node = find_node(model, channel->mNodeName.C_Str())) {
                add_node_channels(*channel, *node, tick_rate, clip);
            }
        }
        for (const aiMeshMorphAnim* channel : std::span(source->mMorphMeshChannels, source->mNumMorphMeshChannels)) {
            if (const std::optional<std::size_t> node = find_node(model, channel->mName.C_Str())) {
                add_morph_channel(*channel, *node, tick_rate, model, clip);
            } else {
                is_whole = false;
            }
        }
        if (!is_whole) {
            assets.complain(fmt::format("the clip \"{}\" changes a mesh in a way that is left out", clip.name));
        }
        model.clips.push_back(std::move(clip));
    }
}

}  // namespace mote::assimp
