#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>

#include "simd/column.h"

namespace mote {

/// Particles as one column an attribute. Lengths are in metres, times in seconds, colours linear.
struct Particles {
    Column3 position;
    Column3 velocity;
    Column3 color;
    Column<float> alpha;
    Column<float> radius;
    Column<float> age;
    Column<float> life;
    Column<std::uint32_t> id;
    /// Attributes that only some particles have, such as `sprite_rate`. They are 0 for the rest.
    std::map<std::string, Column<float>> extra;

    std::size_t size() const { return id.size(); }
    void resize(std::size_t count);
    /// What to reserve so that a column can grow to `count`, and some way beyond, without moving.
    static std::size_t room_for(std::size_t count);
    void make_room(std::size_t count);
    /// The extra attribute of that name, added if it is missing.
    Column<float>& extra_column(const std::string& name);
    /// Overwrites particle `to` with particle `from`.
    void copy(std::size_t from, std::size_t to);
    Particles subset(std::span<const std::uint32_t> indices) const;

    /// Of the positions that are finite.
    Box bounds() const;

    /// Calls `visit(name, column)` for each float column, under its name in files and in their order.
    template <class Self, class Visit>
    static void for_each_float(Self& self, const Visit& visit) {
        visit("x", self.position.x);
        visit("y", self.position.y);
        visit("z", self.position.z);
        visit("vx", self.velocity.x);
        visit("vy", self.velocity.y);
        visit("vz", self.velocity.z);
        visit("red", self.color.x);
        visit("green", self.color.y);
        visit("blue", self.color.z);
        visit("alpha", self.alpha);
        visit("radius", self.radius);
        visit("age", self.age);
        visit("life", self.life);
        for (auto& [name, column] : self.extra) {
            visit(name, column);
        }
    }

    friend bool operator==(const Particles&, const Particles&) = default;
};

}  // namespace mote
