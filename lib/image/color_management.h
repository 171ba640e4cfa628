// Conversions between Mote's linear Rec.709 and the colour spaces and views of an OpenColorIO config. The config is the
// scene's `output.ocio`, or else that of `$OCIO`, or else the one that is built in.
#pragma once

#include <span>

#include "config/codecs.h"
#include "math/color.h"

namespace mote {

/// Changes the colours of some pixels, and not their alpha. Safe to call from many threads at once.
using ColorConversion = std::function<void(std::span<Rgba>)>;

/// Each throws an InputError, at the name's location, if the config lacks what is named or cannot be read.
ColorConversion conversion_from(const Name& space, const SharedSettings& scene);
ColorConversion conversion_to(const Name& space, const SharedSettings& scene);

/// An empty name, or `default`, picks the config's default.
struct ViewChoice {
    Name display;
    Name view;
    Name look;
};

/// To the values that a display is sent.
ColorConversion view_transform(const ViewChoice& choice, const SharedSettings& scene, const SourceLocation& location);

/// Changes with the config that the scene would use.
std::string color_config_id(const SharedSettings& scene);

}  // namespace mote
