// Pictures that follow the timeline, for plates and textures: one image, a sequence of images, or a movie.
#pragma once

#include "config/sequence.h"
#include "image/image_settings.h"
#include "os/report.h"

namespace mote {

class MovieReader;
struct RowSink;

struct FootageSettings {
    Sequence files;  ///< A movie's frames are numbered from the timeline's first.
    ImageSettings image;

    /// All but the name of the files.
    void declare(Parameters& parameters) {
        files.declare(parameters);
        image.declare(parameters);
    }
    void open() {
        files.open();
        image.open(files.name);
    }
};

/// A path, or an object with a `file` and the other keys.
struct TextureFile : FootageSettings {
    static constexpr Heading heading{"texture", "An image, a sequence of images or a movie, and how to read it."};

    void declare(Parameters& parameters) {
        parameters.add("file", files.name, About{"An image, a sequence with `#`, or a movie."}.needed());
        FootageSettings::declare(parameters);
    }
};

struct TextureSetting : TextureFile {};

MOTE_PLAIN_CODEC(TextureSetting);

class Footage {
public:
    /// One picture: a file and, in a movie, a frame counted from 0.
    using Key = std::pair<Path, int>;

    /// The report must outlive it.
    Footage(FootageSettings settings, Report& report);

    /// The picture at a frame of the timeline, or nothing for an empty frame. Throws an InputError for a frame that a
    /// movie lacks.
    std::optional<Key> key_at(int frame);
    void read(const Key& key, const RowSink& sink);

private:
    FootageSettings settings_;
    Report* report_;
    std::shared_ptr<MovieReader> movie_;
    std::vector<int> movie_numbers_;
};

}  // namespace mote
