#include "render/sprites/flipbooks.h"

#include <bit>

#include "image/movie_reader.h"
#include "os/frames.h"

namespace mote {
namespace {

constexpr std::size_t max_texels = std::size_t{1} << 27U;

std::int32_t texels_before(int side, int end_side) {
    std::int32_t count = 0;
    for (; side > end_side; side /= 2) {
        count += (side + 2) * (side + 2);
    }
    return count;
}

/// A sequence starts at its lowest number, and ends before the first gap.
std::vector<Path> files_of(const Path& name) {
    constexpr int latest_start = 10'000;
    const FramePattern pattern(name);
    std::error_code ignored;
    if (!pattern.has_number() || std::filesystem::exists(name, ignored)) {
        return {name};
    }
    std::vector<Path> files;
    for (int number = 0; !files.empty() || number <= latest_start; ++number) {
        if (std::filesystem::exists(pattern.path(number), ignored)) {
            files.push_back(pattern.path(number));
        } else if (!files.empty()) {
            return files;
        }
    }
    throw InputError("{}: there is no such file with any number from 0 to {}", name.string(), latest_start);
}

}  // namespace

std::int32_t Flipbooks::Book::start_of(int frame, int level) const {
    return first_texel + frame * texels_before(side, 0) + texels_before(side, side >> level);
}

float Flipbooks::add_frame(Image square, Book& book) {
    if (texels_.size() + texels_before(book.side, 0) > max_texels) {
        throw InputError(R"(at its frame {}, the scene's textures pass 1 GB; use smaller ones, or a "count")",
                         book.frames + 1);
    }
    const auto level = [](float value) {
        return static_cast<std::uint16_t>(value > 0 ? std::min(value, 1.F) * 65535 + 0.5F : 0);
    };
    float brightest = 0;
    for (int side = book.side; side > 0; side /= 2) {
        square = resampled(square, {}, {1.0 * square.size.x, 1.0 * square.size.y}, {side, side});
        const std::size_t first = texels_.size();
        texels_.resize(first + static_cast<std::size_t>(side + 2) * (side + 2));
        for (int y = 0; y < side; ++y) {
            for (int x = 0; x < side; ++x) {
                const Vec3 color = square.at(x, y).color / book.gain;
                brightest = is_finite(color) ? std::max(brightest, largest(color)) : brightest;
                texels_[first + (y + 1) * (side + 2) + x + 1] = {level(color.x), level(color.y), level(color.z),
                                                                 level(square.at(x, y).alpha)};
            }
        }
    }
    ++book.frames;
    return brightest;
}

void Flipbooks::add(const FlipbookSettings& settings, Report& report) {
    ImageSettings image = settings.image;
    image.complain = [&](const std::string& message) { report.warn(message); };
    Book book{static_cast<std::int32_t>(texels_.size())};
    float brightest = 0;
    const auto add_sheet = [&](const Image& sheet) {
        constexpr unsigned longest_side = 512;
        const Vec2d cell{1.0 * sheet.size.x / settings.grid.x, 1.0 * sheet.size.y / settings.grid.y};
        if (book.frames == 0) {
            book.side = static_cast<int>(
                std::min(std::bit_ceil(static_cast<unsigned>(std::max(cell.x, cell.y))), longest_side));
            book.aspect = static_cast<float>(cell.x / cell.y);
        }
        for (int index = 0; index < settings.grid.x * settings.grid.y && book.frames != settings.count; ++index) {
            const auto [row, column] = std::div(index, settings.grid.x);
            const Vec2d corner{column * cell.x, row * cell.y};
            brightest =
                std::max(brightest, add_frame(resampled(sheet, corner, corner + cell, {book.side, book.side}), book));
        }
        return book.frames != settings.count;
    };
    settings.file.location.locate_errors([&] {
        const std::vector<Path> files = files_of(settings.file.path);
        const auto read_all = [&] {
            for (std::size_t index = 0; index < files.size() && book.frames != settings.count; ++index) {
                read_frames(files[index], image, add_sheet);
            }
        };
        read_all();
        if (brightest > 1.001F) {
            // Brighter than white, so it is read again, scaled to fit.
            texels_.resize(book.first_texel);
            book = {.first_texel = book.first_texel, .gain = brightest};
            read_all();
        }
        if (book.frames == 0) {
            throw InputError("{}: it has no frames", settings.file.path.string());
        }
    });
    books_.push_back(book);
}

void FlipbookSettings::declare(Parameters& parameters) {
    parameters.add("file", file,
                   About{"The file of the texture: an image, a sequence such as `flame.##.png`, or a video."}.needed());
    parameters.add(
        "grid", grid,
        {"Columns and rows of frames in each image. Frames are read from left to right, then from top to bottom.", "",
         between(1, 256)});
    parameters.add("count", count,
                   About{"Maximum number of frames to use, counted from the first.", "", at_least(1)}.otherwise("all"));
    parameters.add("rate", rate,
                   {"Playback rate of the flipbook, for particles with no `sprite_rate` attribute.", "frames/s"});
    parameters.add("over_life", over_life, {"Plays the flipbook once over each particle's life, ignoring `rate`."});
    parameters.add("loop", loop, {"Whether the flipbook repeats when it ends. If false, the last frame is held."});
    parameters.add("shuffle", shuffle, {"Starts each particle's flipbook on a random frame."});
    image.declare(parameters);
}

}  // namespace mote
