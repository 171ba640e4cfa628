#include "cache/cache_keys.h"

#include "base/text.h"
#include "base/version.h"
#include "os/frames.h"
#include "os/hash.h"
#include "scene/subject.h"

namespace mote {
namespace {

constexpr std::size_t digits_kept = 16;

bool is_within(const std::string& key, const std::string& outer) {
    return key == outer || key.starts_with(outer + ".") || key.starts_with(outer + "[");
}

template <class Item>
std::set<std::string> names_in(const std::map<std::string, Item>& items) {
    const std::vector<std::string> names = keys_of(items);
    return {names.begin(), names.end()};
}

void add_references(const Scene& scene, const References& references, Selection& chosen) {
    for (const Reference& reference : references) {
        const Reference::To to = reference.to;
        const Name& name = reference.name;
        const bool is_shape =
            to == Reference::To::shape || (to == Reference::To::shape_or_object && scene.shapes.contains(name.text));
        const bool is_system = to == Reference::To::parent_system || to == Reference::To::carrier_system;
        (is_shape                                                         ? chosen.shapes
         : is_system                                                      ? chosen.systems
         : to == Reference::To::volume || to == Reference::To::any_volume ? chosen.volumes
                                                                          : chosen.objects)
            .insert(name.text);
    }
}

}  // namespace

const FileStamp* KeyInputs::touched_file() const {
    const auto found = std::ranges::find_if_not(files, &FileStamp::is_current);
    return found == files.end() ? nullptr : &*found;
}

std::string key_of(const KeyInputs& inputs) {
    return digest(to_text(Json::object_of(inputs))).substr(0, digits_kept);
}

Selection with_dependencies(const Scene& scene, Selection chosen) {
    bool meets_all = false;
    for (std::size_t known = 0; std::exchange(known, chosen.systems.size() + chosen.volumes.size()) != known;) {
        for (const std::string& name : std::set(chosen.systems)) {
            const SystemSettings& system = scene.systems.at(name);
            add_references(scene, system.rules.references(), chosen);
            meets_all = meets_all || (!system.file && !system.rules.motion.collide);
        }
        for (const std::string& name : std::set(chosen.volumes)) {
            const Volume& volume = *scene.volumes.at(name);
            if (volume.flow() != nullptr) {
                add_references(scene, volume.flow()->references(), chosen);
                meets_all = meets_all || volume.flow()->meets_all_colliders();
            } else if (volume.system() != nullptr) {
                chosen.systems.insert(volume.system()->text);
            }
        }
    }
    for (const auto& [name, object] : scene.objects) {
        if (meets_all && object->collide) {
            chosen.objects.insert(name);
        }
    }
    for (const std::string& name : chosen.shapes) {
        if (const std::optional<Name>& object = scene.shapes.at(name).object) {
            chosen.objects.insert(object->text);
        }
    }
    for (const std::string& name : std::set(chosen.objects)) {
        for (const Name& needed : scene.objects.at(name)->needs()) {
            chosen.objects.insert(needed.text);
        }
    }
    return chosen;
}

Selection all_simulated(const Scene& scene) {
    Selection all;
    for (const std::string& name : keys_of(scene.simulated_systems())) {
        all.systems.insert(name);
    }
    for (const auto& [name, volume] : scene.volumes) {
        if (volume->flow() != nullptr) {
            all.volumes.insert(name);
        }
    }
    return all;
}

Scene reduced(Scene scene, const Selection& kept) {
    const auto keep = [](auto& things, const std::set<std::string>& names) {
        std::erase_if(things, [&](const auto& thing) { return !names.contains(thing.first); });
    };
    keep(scene.shapes, kept.shapes);
    keep(scene.objects, kept.objects);
    keep(scene.systems, kept.systems);
    keep(scene.volumes, kept.volumes);
    return scene;
}

template <class Inputs>
std::string CacheKeys::content_of(const NamedFile& file, Inputs& inputs) const {
    const std::lock_guard lock(mutex_);
    const auto [found, is_new] = contents_.try_emplace({file.path, file.key});
    Content& content = found->second;
    if (is_new) {
        content = {digest_of_file(file.path), {file.stamp}};
        // Here a pattern is a flipbook, or a sequence that a simulation reads. All its files count for every frame.
        const FramePattern pattern(file.path);
        for (const int number : pattern.has_number() && !file.key.empty() && content.digest.empty()
                                    ? pattern.frames_on_disk()
                                    : std::vector<int>{}) {
            const Path path = pattern.path_on_disk(number);
            content.files.emplace_back(path);
            // A model comes with its textures.
            content.digest +=
                fmt::format("{} {}", number,
                            names_model(file) ? content_of(NamedFile{path, file.key}, content) : digest_of_file(path));
            content.data_maps += names_model(file) ? contents_.at({path, file.key}).data_maps : "";
        }
        if (!content.digest.empty() && names_model(file) && !file.sequence) {
            KeyInputs used;
            if (const std::shared_ptr<const ImportedModel> model = imported_model(scene_, file)) {
                used.insert(model->files_used.begin(), model->files_used.end());
                std::ranges::copy(model->stamps, std::back_inserter(content.files));
                content.data_maps = model->data_maps.empty() ? "" : digest(to_text(Json::object_of(model->data_maps)));
            }
            content.digest += key_of(used);
        }
    }
    std::ranges::copy(content.files, std::back_inserter(inputs.files));
    return content.digest;
}

std::string CacheKeys::content_of(const FileSequence& sequence, int frame, KeyInputs& inputs) const {
    std::string contents;
    for (const Path& file : sequence.files_at(frame)) {
        contents += content_of(NamedFile{file}, inputs) + ";";
    }
    return contents;
}

std::string CacheKeys::canonical(const Json& value, const std::string& key) const {
    std::vector<std::string> items;
    if (value.is(Json::Type::object)) {
        for (const Json::Member& member : value.members()) {
            items.push_back(to_text(member.key) + canonical(member.value, key + "." + member.key));
        }
        std::ranges::sort(items);
    } else if (value.is(Json::Type::array)) {
        for (const Json& item : value.items()) {
            items.push_back(canonical(item, fmt::format("{}[{}]", key, items.size())));
        }
    } else {
        const auto file = value.is(Json::Type::string) ? std::ranges::find(scene_.files(), key, &NamedFile::key)
                                                       : scene_.files().end();
        return to_text(file != scene_.files().end() ? file->path.filename().string() : value);
    }
    return fmt::format("{}({})", static_cast<int>(value.type()), joined(items, ","));
}

void CacheKeys::add(const std::string& key, const Json* value, KeyInputs& inputs) const {
    if (value == nullptr) {
        return;
    }
    std::string text = canonical(*value, key);
    if (const auto& source = scene_.location.source) {
        std::set<std::string> definitions;
        for (const auto& [user, definition] : source->shared->dependences) {
            definitions.insert(is_within(user, key) ? definition : "");
        }
        std::ranges::for_each(definitions, [&](const std::string& definition) { text += definition; });
    }
    bool is_whole = true;
    for (const NamedFile& file : scene_.files()) {
        // A sequence that follows the timeline is left to `at_frame`.
        if (is_within(file.key, key) && std::ranges::count(sequences_, file.key, &FileSequence::key) == 0) {
            const std::string content = content_of(file, inputs);
            // A path with no extension is a folder or a preset.
            is_whole = is_whole && (!content.empty() || !file.path.has_extension() || file.key.ends_with("]"));
            text += content + ";";
        }
    }
    inputs[key] = is_whole ? digest(text).substr(0, digits_kept) : missing_file;
}

void CacheKeys::add_item(const std::string& section, const std::string& name, const Parameters& declared, Stage stage,
                         KeyInputs& inputs) const {
    const Json& item = scene_.document.at(section).at(name);
    const std::string prefix = fmt::format("{}.{}.", section, name);
    // `type` is no parameter: it picks which parameters there are.
    add(prefix + "type", item.find("type"), inputs);
    for (const Parameters::Field& field : declared.fields()) {
        if (field.about.stages.contains(stage)) {
            add(prefix + field.name, item.find(field.name), inputs);
        }
    }
}

void CacheKeys::add_color_config(KeyInputs& inputs) const {
    if (const auto& source = scene_.location.source; source && source->shared->uses_color_config) {
        inputs["the colour config"] =
            digest(color_config_id(*source->shared) + source->shared->working_space).substr(0, digits_kept);
    }
}

void CacheKeys::add_data_maps(KeyInputs& inputs) const {
    const std::lock_guard lock(mutex_);
    for (const NamedFile& file : scene_.files()) {
        if (has_physical_surfaces(scene_, file)) {
            content_of(file, inputs);
            inputs[file.key + ": its maps"] =
                digest(contents_.at({file.path, file.key}).data_maps).substr(0, digits_kept);
        }
    }
}

void CacheKeys::add_items(const Selection& items, Stage stage, KeyInputs& inputs) const {
    for (const std::string& name : items.shapes) {
        add_item("shapes", name, parameters_of(scene_.shapes.at(name)), stage, inputs);
        if (const Sequence& files = scene_.shapes.at(name).meshes; files.is_numbered()) {
            inputs["shapes." + name + ": the first number"] = std::to_string(files.number_at(0));
        }
        if (scene_.shapes.at(name).object) {
            if (std::ranges::any_of(scene_.files(), [](const NamedFile& file) {
                    return file.sequence && file.key.starts_with("objects.");
                })) {
                inputs["timeline.frames: the first"] = std::to_string(scene_.timeline.frames.numbers.front());
            }
            inputs["seed"] = std::to_string(scene_.seed);
            if (const auto& texture = scene_.objects.at(scene_.shapes.at(name).object->text)->look.texture;
                texture && texture->image.color_space) {
                add_color_config(inputs);
            }
            add_items({.objects = with_dependencies(scene_, {.shapes = {name}}).objects}, Stage::voxelize, inputs);
        }
    }
    for (const std::string& name : items.objects) {
        add_item("objects", name, parameters_of(*scene_.objects.at(name)), stage, inputs);
    }
    for (const std::string& name : items.systems) {
        add_item("systems", name, parameters_of(scene_.systems.at(name)), stage, inputs);
        for (const Reference& reference : scene_.systems.at(name).rules.references()) {
            if (reference.reads_colors) {
                add("objects." + reference.name.text + ".look",
                    scene_.document.at("objects").at(reference.name.text).find("look"), inputs);
            }
        }
    }
    for (const std::string& name : items.volumes) {
        add_item("volumes", name, parameters_of(*scene_.volumes.at(name)), stage, inputs);
    }
}

KeyInputs CacheKeys::of_voxels(const std::string& shape) const {
    KeyInputs inputs{{version_part, build_id()},
                     {"whether there is a recipe", scene_.shapes.at(shape).recipe ? "yes" : "no"}};
    add_items({.shapes = {shape}}, Stage::voxelize, inputs);
    return inputs;
}

KeyInputs CacheKeys::of_baking(const std::string& shape) const {
    KeyInputs inputs{{version_part, build_id()}};
    add_items({.shapes = {shape}}, Stage::bake, inputs);
    return inputs;
}

KeyInputs CacheKeys::of_motion(const Selection& chosen) const {
    const Timeline& timeline = scene_.timeline;
    KeyInputs inputs{{version_part, build_id()},
                     {"seed", std::to_string(scene_.seed)},
                     {"timeline", fmt::format("{} {} {} {}", timeline.frames.numbers.front(), timeline.fps,
                                              timeline.step_rate, timeline.warmup)}};
    if (scene_.is_draft) {
        inputs["--draft"] = "yes";
    }
    const Selection needed = with_dependencies(scene_, chosen);
    for (const std::string& name : needed.systems) {
        if (const int partition = scene_.systems.at(name).rules.partition; partition > 1) {
            inputs[fmt::format("the partition of systems.{}", name)] = std::to_string(partition);
        }
    }
    add_items(needed, Stage::simulate, inputs);
    return inputs;
}

KeyInputs CacheKeys::of_finished_motion(const Selection& chosen) const {
    KeyInputs inputs = of_motion(chosen);
    for (const std::string& name : chosen.volumes) {
        if (const FlowRules* const flow = scene_.volumes.at(name)->flow();
            flow != nullptr && (flow->has_upres() || flow->loop())) {
            for (const char* key : FlowRules::finishing_keys) {
                add(fmt::format("volumes.{}.{}", name, key), scene_.document.at("volumes").at(name).find(key), inputs);
            }
        }
    }
    return inputs;
}

KeyInputs CacheKeys::of_picture() const {
    KeyInputs inputs = of_motion(all_simulated(scene_));
    inputs["size"] = fmt::format("{}x{}", scene_.output.size.x, scene_.output.size.y);
    if (scene_.shows_guides) {
        inputs["--guides"] = "yes";
    }
    add_color_config(inputs);
    const Parameters declared = parameters_of(scene_);
    for (const Parameters::Field& field : declared.fields()) {
        if (field.about.stages.contains(Stage::render) && !field.about.stages.contains(Stage::simulate)) {
            add(field.name, scene_.document.find(field.name), inputs);
        }
    }
    add_items({names_in(scene_.shapes), names_in(scene_.objects), names_in(scene_.systems), names_in(scene_.volumes)},
              Stage::render, inputs);
    add_data_maps(inputs);
    if (scene_.camera.needs_framing()) {
        inputs["timeline.frames"] = digest(format_frames(scene_.timeline.frames.numbers));
        std::string framed;
        for (const FileSequence& sequence : sequences_) {
            for (const int frame :
                 scene_.timeline.spread_frames(sequence.key.starts_with("output.") ? 0 : files_for_framing)) {
                framed += content_of(sequence, frame, inputs);
            }
        }
        inputs["what the camera frames"] = digest(framed).substr(0, digits_kept);
    }
    return inputs;
}

KeyInputs CacheKeys::of_loading(const Selection& chosen) const {
    KeyInputs inputs = of_motion({});
    inputs["shading"] = names_of(Shading{})[static_cast<std::size_t>(scene_.output.shading.value_or(Shading::simple))];
    add_color_config(inputs);
    add_items(with_dependencies(scene_, chosen), Stage::render, inputs);
    if (!chosen.objects.empty()) {
        add_data_maps(inputs);
    }
    return inputs;
}

KeyInputs CacheKeys::at_frame(KeyInputs shared, int frame) const {
    shared[frame_part] = std::to_string(frame);
    for (const FileSequence& sequence : sequences_) {
        // The background image's key lies within the key input "output".
        if (shared.contains(sequence.key) || shared.contains(sequence.key.substr(0, sequence.key.find('.')))) {
            shared[sequence.key] = digest(content_of(sequence, frame, shared)).substr(0, digits_kept);
        }
    }
    return shared;
}

}  // namespace mote
