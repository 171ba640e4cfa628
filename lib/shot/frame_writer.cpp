#include "shot/frame_writer.h"

#include "base/assert.h"
#include "os/parallel.h"

namespace mote {
namespace {

/// The limit on frames waiting to be encoded, each of which holds a whole float image.
constexpr int max_pending = 6;

}  // namespace

bool FrameWriter::writes_one_file(const OutputSettings& settings, const FramePattern& names) {
    return settings.atlas || is_movie(names.path(0));
}

FrameWriter::FrameWriter(const OutputSettings& settings, FramePattern names, std::span<const int> frames,
                         double frame_rate, std::function<void(int)> written, Report& report)
    : settings_(settings),
      names_(std::move(names)),
      first_frame_(frames.front()),
      first_name_(names_.path(frames.front())),
      written_(written ? std::move(written) : [](int) {}),
      report_(report),
      depth_(thread_count() == 1 || settings.deep ? 0 : std::min(thread_count(), max_pending)) {
    require_fit(settings, names_, frames);
    if (is_movie(first_name_)) {
        const FrameRate rate =
            frames.size() > 1 ? FrameRate::of(frame_rate).times(std::ssize(frames) - 1, frames.back() - frames.front())
                              : FrameRate::of(frame_rate);
        if (movie_.emplace(first_name_, settings.raster().stored(), rate, settings.encoding, settings.pixel_aspect)
                .stride() > 1) {
            report.warn(
                fmt::format("{}: browsers slow down a GIF of over {} frames a second, so it keeps one frame in {}",
                            first_name_.string(), fastest_gif_rate, movie_->stride()));
        }
    } else if (settings.atlas) {
        // Every second frame plays at half the rate, and so at true speed.
        atlas_.emplace(settings, first_name_, frames,
                       frames.size() > 1
                           ? frame_rate * static_cast<double>(frames.size() - 1) / (frames.back() - frames.front())
                           : frame_rate);
    }
}

void FrameWriter::require_fit(const OutputSettings& settings, const FramePattern& names, std::span<const int> frames) {
    const std::string name = names.path(frames.front()).string();
    if (settings.deep && extension_of(name) != ".exr") {
        throw InputError("{}: only an EXR can be deep", name);
    }
    if (is_movie(name)) {
        if (settings.atlas) {
            throw InputError("{}: an atlas is one image, and not a movie", name);
        }
        return;
    }
    require_image_format(name);
    if (settings.atlas) {
        const auto [width, height] = AtlasWriter::size_for(settings, frames.size());
        if (const Vec2i cell = settings.raster().stored(); 2 * settings.atlas->padding >= std::min(cell.x, cell.y)) {
            throw InputError(R"({}: a "padding" of {} leaves nothing of a cell of {} by {} pixels)", name,
                             settings.atlas->padding, cell.x, cell.y);
        }
        if (!settings.atlas->maps.empty() && extension_of(name).starts_with(".jp")) {
            throw InputError(R"({}: a JPEG cannot hold an atlas's "maps"; write PNG, TIFF or EXR)", name);
        }
        if (std::max(width, height) > longest_image_side) {
            throw InputError(
                "{}: the atlas would be {} by {} pixels, and the most is {}; lower --size, or take fewer --frames",
                name, width, height, longest_image_side);
        }
    } else if (frames.size() > 1 && !names.has_number()) {
        throw InputError("{}: {} frames would overwrite one another; put #### in the name, or pick one with --frames",
                         name, frames.size());
    }
}

void FrameWriter::guard_outputs(const OutputSettings& settings, const FramePattern& names, std::span<const int> frames,
                                OutputGuard& guard, bool (*is_recorded)(const Path&)) {
    require_fit(settings, names, frames);
    const auto declare = [&](const Path& file, const FileType& type) {
        guard.writes(file, type, is_recorded != nullptr && is_recorded(file));
    };
    for (const int frame : writes_one_file(settings, names) ? frames.first(1) : frames) {
        declare(names.path(frame), file_type::of_picture_or_model(names.path(frame)));
    }
    if (settings.describes_atlas()) {
        declare(AtlasWriter::description_of(names.path(frames.front())), file_type::atlas);
        for (const Path& map : AtlasWriter::maps_of(settings, names.path(frames.front()))) {
            declare(map, file_type::of_picture_or_model(map));
        }
    }
}

void FrameWriter::write(int frame, Image& image, ImageExtras extras) {
    if (atlas_) {
        atlas_->add(image);
        return;
    }
    const auto encode = [this](Job job) {
        const StageTimer timer(report_, "write");
        if (movie_) {
            job.movie_frame = movie_->samples_of(job.image);
        } else {
            const Path path = names_.path(job.frame);
            naming_memory(path.string(),
                          [&] { write_file(path, encode_image(job.image, path, settings_.encoding, job.extras)); });
            written_(job.frame);
            job.extras = {};
        }
        return job;
    };
    pending_.push_back(std::async(depth_ == 0 ? std::launch::deferred : std::launch::async, encode,
                                  Job{frame, std::move(image), std::move(extras)}));
    const bool is_oldest_done = pending_.front().wait_for(std::chrono::seconds(0)) == std::future_status::ready;
    image = is_oldest_done || pending_.size() > depth_ ? finish_oldest() : Image{};
}

Image FrameWriter::finish_oldest() {
    MOTE_ASSERT(!pending_.empty());
    std::future<Job> oldest = std::move(pending_.front());
    pending_.pop_front();
    Job job = oldest.get();
    if (movie_) {
        const StageTimer timer(report_, "write");
        movie_->add(job.movie_frame);
    }
    return std::move(job.image);
}

void FrameWriter::finish() {
    while (!pending_.empty()) {
        finish_oldest();
    }
    const StageTimer timer(report_, "write");
    if (movie_) {
        movie_->finish();
    } else if (atlas_) {
        atlas_->finish();
    }
    if (movie_ || settings_.atlas) {
        written_(first_frame_);
    }
}

}  // namespace mote
