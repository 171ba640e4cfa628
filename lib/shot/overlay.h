// What is drawn over a finished picture for the user's eyes alone: guides, and the labels of a sheet.
#pragma once

#include "io/titles/text.h"
#include "scene/scene.h"

namespace mote {

class Overlay {
public:
    /// Draws a metre grid on y = 0, and the scene's domains, emitters, zones, paths and lights. The world must have the
    /// scene's shapes.
    void draw_guides(const Scene& scene, const World& world, const Frame& frame, Image& picture);
    /// `corner` is the label's upper left, in pixels.
    void draw_label(const std::string& text, Vec2 corner, Vec3 color, Image& picture);

private:
    std::map<std::string, Lettering> labels_;
};

}  // namespace mote
