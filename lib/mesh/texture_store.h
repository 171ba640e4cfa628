#pragma once

#include <map>
#include <memory>

#include "core/files.h"
#include "core/report.h"
#include "image/texture.h"

namespace mote {

/// Finds and decodes the textures of one model, each once. One that is missing or damaged is a warning, and null.
class TextureStore {
public:
    TextureStore(Path model, Report& report) : model_(std::move(model)), report_(report) {}

    /// `written` is the name as the model has it.
    std::shared_ptr<const Texture> from_file(const std::string& written);
    std::shared_ptr<const Texture> from_bytes(const std::string& name, std::string_view bytes);

private:
    Path model_;
    Report& report_;
    std::map<std::string, std::shared_ptr<const Texture>> known_;
};

}  // namespace mote
