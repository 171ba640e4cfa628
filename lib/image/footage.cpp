#include "image/footage.h"

#include <numeric>

#include "image/image_reader.h"
#include "image/movie_reader.h"

namespace mote {

void Codec<TextureSetting>::read(const Json& json, const About& about, TextureSetting& value) {
    if (json.is(Json::Type::object)) {
        Codec<TextureFile>::read(json, about, value);
    } else {
        Codec<FileName>::read(json, about, value.files.name);
    }
    value.open();
}

Json Codec<TextureSetting>::write(const TextureSetting& /*value*/) {
    return {};
}

TypeInfo Codec<TextureSetting>::describe(Catalog& catalog, const About& about) {
    const TypeInfo path = Codec<FileName>::describe(catalog, about);
    const TypeInfo object = Codec<TextureFile>::describe(catalog, about);
    return {codec::any_of({path.schema, object.schema}), path.label + " or " + object.label};
}

Footage::Footage(FootageSettings settings, Report& report) : settings_(std::move(settings)), report_(&report) {
    settings_.image.complain = [&report](const std::string& message) { report.warn(message); };
}

std::optional<Footage::Key> Footage::key_at(int frame) {
    const Sequence& files = settings_.files;
    const Path& path = files.name.path;
    if (files.is_numbered() || !is_video_file(path)) {
        const std::optional<Path> file = files.file_of(files.number_of(frame));
        return file ? std::optional(Key(*file, 0)) : std::nullopt;
    }
    const SharedSettings& timeline = files.timeline();
    return files.name.location.locate_errors([&]() -> std::optional<Key> {
        if (!movie_) {
            movie_ = std::make_shared<MovieReader>(path, settings_.image);
            movie_numbers_.resize(movie_->facts().frames);
            std::iota(movie_numbers_.begin(), movie_numbers_.end(), timeline.first_frame);
        }
        if (movie_numbers_.size() == 1) {
            return Key(path, 0);
        }
        if (const double fps = movie_->facts().fps; !files.fps && std::abs(fps / timeline.fps - 1) > 2e-3) {
            report_->warn(fmt::format(
                R"({}: it has {:.5g} frames a second and the timeline {:.5g}, and plays frame for frame; state its "fps" to keep its speed)",
                path.string(), fps, timeline.fps));
        }
        const std::optional<int> number = files.resolve(files.number_of(frame), movie_numbers_);
        if (number && !std::ranges::binary_search(movie_numbers_, *number)) {
            throw InputError(
                R"({}: it has {} frames, and frame {} needs its frame {}; "missing" can hold one, or "loop" repeat them)",
                path.string(), movie_numbers_.size(), frame, *number - timeline.first_frame + 1);
        }
        return number ? std::optional(Key(path, *number - timeline.first_frame)) : std::nullopt;
    });
}

void Footage::read(const Key& key, const RowSink& sink) {
    settings_.files.name.location.locate_errors([&] {
        if (!movie_) {
            decode_image(read_file(key.first), key.first.string(), settings_.image, sink);
        } else if (!movie_->read(key.second, sink)) {
            throw InputError("{}: it is cut short, and ends before its frame {}", key.first.string(), key.second + 1);
        }
    });
}

}  // namespace mote
