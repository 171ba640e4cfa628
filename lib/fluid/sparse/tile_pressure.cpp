// The Poisson solver on tiles: flexible conjugate gradients (Notay 2000), preconditioned by one multigrid V-cycle. The
// smoother is two Jacobi sweeps with Chebyshev's weights, restriction takes the mean of eight children, and
// prolongation is linear. That cycle is not symmetric, as plain conjugate gradients would need, but it reads no cell
// across a tile's edges or corners.
#include "fluid/sparse/tile_pressure.h"

#include "base/error.h"

#include "fluid/sparse/tiles_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {
namespace tiled {

using Level = TilePressureSolver::Level;

constexpr float neighbours = 6;
/// The two Jacobi weights. Together they best damp the high-frequency errors that a coarser level cannot represent.
constexpr float bold = 1.73F;
constexpr float timid = 0.57F;

/// One tile's rows of the matrix: the negative Laplacian, plus the pins on the diagonal.
struct Rows {
    const float* diagonal;

    Rows(const Level& level, const Tile& tile) : diagonal(level.diagonal.data() + level.coefficients_of(tile)) {}

    HWY_INLINE Floats in_air(int at, Floats value) const {
        return hn::IfThenElseZero(all(0) < load(diagonal + at), value);
    }
    HWY_INLINE Floats times(const Star& field, int at) const {
        return in_air(at, load(diagonal + at) * field.at(at) - field.sum_around(at));
    }
    HWY_INLINE Floats relaxed(const Star& field, Floats right, int at, float weight) const {
        const Floats balanced = (right + field.sum_around(at)) / load(diagonal + at);
        return in_air(at, field.at(at) + all(weight) * (balanced - field.at(at)));
    }
};

/// Calls `body(position, offset)` for the eight tiles of the finer level that a tile covers, whether they are there or
/// not. `offset` is where each starts within its parent.
template <class Body>
HWY_INLINE void visit_children(const Tile& parent, const Body& body) {
    for (int corner = 0; corner < 8; ++corner) {
        const Vec3i step = Boxi{{}, Vec3i::all(1)}.corner(corner);
        body(2 * parent.position + step, dot(step * Tile::size / 2, Tile::stride));
    }
}

/// Restriction: each coarse cell gets the sum of its children's terms. `terms_of(tile)` returns a function
/// from offsets to terms, and `terms_of.missing(start)` the term of a constant slot.
template <class Terms>
void restrict_sums(const Level& fine, const Level& coarse, Field& result, const Terms& terms_of) {
    for_tiles(
        coarse.map,
        [&](const Tile& parent) {
            // The sums along y and z, for the two tiles that lie side by side.
            alignas(64) std::array<float, 2 * Tile::cells> rows;
            visit_children(parent, [&](Vec3i position, int offset) {
                const Tile* const child = fine.map.find(position);
                if (child == nullptr) {
                    const Floats constant = all(4 * terms_of.missing(fine.map.start_of(position)));
                    for (int row = 0; row < Tile::cells / 4; row += static_cast<int>(lanes)) {
                        const Vec3i cell{row % 16, row / 16 % 4, row / 64};
                        store(constant,
                              &rows[2 * (offset + cell.y * Tile::stride.y + cell.z * Tile::stride.z) + cell.x]);
                    }
                    return;
                }
                const auto term = terms_of(*child);
                for (int row = 0; row < Tile::cells / 4; row += static_cast<int>(lanes)) {
                    const Vec3i cell{row % 16, row / 16 % 4, row / 64};
                    const int at = dot(cell, Tile::stride * Vec3i{1, 2, 2});
                    store((term(at) + term(at + Tile::stride.y)) +
                              (term(at + Tile::stride.z) + term(at + Tile::stride.y + Tile::stride.z)),
                          &rows[2 * (offset + cell.y * Tile::stride.y + cell.z * Tile::stride.z) + cell.x]);
                }
            });
            visit_tile([&](int at, Vec3i) {
                Floats even;
                Floats odd;
                hn::LoadInterleaved2(FloatTag(), &rows[2 * at], even, odd);
                store(even + odd, result.data() + parent.start + at);
            });
        },
        2);
}

/// A coarse cell is twice as wide, so its equation is four times its children's mean.
constexpr float to_coarse = 0.5F;

struct Residuals {
    const Level& level;

    static float missing(int /*start*/) { return 0; }
    HWY_INLINE auto operator()(const Tile& tile) const {
        return [rows = Rows(level, tile), answer = Star(level.answer, tile),
                right = level.right.data() + tile.start](int at) {
            return all(to_coarse) * (rows.in_air(at, load_ahead(right + at)) - rows.times(answer, at));
        };
    }
};

struct Pins {
    const Field& pin;

    static float missing(int /*start*/) { return 0; }
    HWY_INLINE auto operator()(const Tile& tile) const {
        // The resistance of the air around a pinned cell limits what even the firmest pin draws from a coarser one.
        constexpr float spreading = 0.4F / 3;
        return [own = pin.data() + tile.start](int at) {
            return all(to_coarse) * load(own + at) / (all(1) + all(spreading) * load(own + at));
        };
    }
};

/// Counts cells of air in units and open cells in sixteens.
struct Census {
    static constexpr float open = 16;
    const Field& media;

    static float missing(int start) { return start == TileMap::open_air ? open : 0; }
    HWY_INLINE auto operator()(const Tile& tile) const {
        return [own = media.data() + tile.start](int at) {
            return hn::IfThenElse(load(own + at) == all(medium::open), all(open), load(own + at));
        };
    }
};

/// A coarse cell is air if that is no rarer among its children than open cells are.
void coarsen_media(const Level& fine, Level& coarse) {
    restrict_sums(fine, coarse, coarse.medium, Census{fine.medium});
    for_tiles(coarse.map, [&](const Tile& tile) {
        float* const own = coarse.medium.data() + tile.start;
        visit_tile([&](int at, Vec3i) {
            const Floats open = hn::Floor(load(own + at) * all(1 / Census::open));
            const Floats air = load(own + at) - all(Census::open) * open;
            store(hn::IfThenElse(air < open, all(medium::open), lesser(air, all(medium::air))), own + at);
        });
    });
}

/// Finds the diagonal. Returns the number of cells of air, and whether any touches an open cell.
Vec2d find_diagonal(Level& level, const Field* pin) {
    return sum_tiles(level.map, [&](const Tile& tile, TileSums& sums) {
        const Star media(level.medium, tile);
        Floats oddness = all(0);
        visit_tile([&](int at, Vec3i cell) {
            const Floats around = media.sum_around(at);
            const Mask is_air = hn::And(media.at(at) == all(medium::air), all(0) < around);
            const Floats pinned = pin != nullptr ? load(pin->data() + tile.start + at) : all(0);
            store(hn::IfThenElseZero(is_air, around + pinned), level.diagonal.data() + tile.start + at);
            Floats highest = all(0);
            HWY_UNROLL(6)
            for (int side = 0; side < 6; ++side) {
                highest = greater(highest, media.beside(side, at));
            }
            oddness = oddness + pinned + hn::Abs(media.at(at) - all(medium::air)) + hn::Abs(around - all(neighbours)) +
                      hn::Abs(highest - all(medium::air));
            sums.add(0, cell, hn::IfThenElseZero(is_air, all(1)));
            sums.add(1, cell, hn::IfThenElseZero(is_air, highest - all(medium::air)));
        });
        level.coefficients[&tile - level.map.tiles().data()] =
            hn::AllTrue(FloatTag(), oddness == all(0)) ? TileMap::plain : tile.start;
    });
}

/// Prolongation: adds the coarse level's correction to the fine level's solution. Toward a solid it has no slope.
void add_parents(const Level& coarse, Level& fine) {
    for_tiles(
        coarse.map,
        [&](const Tile& parent) {
            const Star answer(coarse.answer, parent);
            const Star media(coarse.medium, parent);
            // For each of a cell's four rows of children, the values along x.
            alignas(64) std::array<std::array<float, 2 * Tile::cells>, 4> rows;
            visit_tile([&](int at, Vec3i) {
                const auto slope = [&](int side) {
                    return all(0.25F) * media.beside(side, at) * (answer.beside(side, at) - answer.at(at));
                };
                const std::array slopes{slope(0), slope(1), slope(2), slope(3), slope(4), slope(5)};
                HWY_UNROLL(4)
                for (int row = 0; row < 4; ++row) {
                    const Floats middle = answer.at(at) + (slopes[2 + row % 2] + slopes[4 + row / 2]);
                    hn::StoreInterleaved2(middle + slopes[0], middle + slopes[1], FloatTag(), &rows[row][2 * at]);
                }
            });
            visit_children(parent, [&](Vec3i position, int offset) {
                if (const Tile* const child = fine.map.find(position)) {
                    const Rows own(fine, *child);
                    float* const to = fine.answer.data() + child->start;
                    visit_tile([&](int at, Vec3i cell) {
                        const int from =
                            2 * (offset + cell.y / 2 * Tile::stride.y + cell.z / 2 * Tile::stride.z) + cell.x;
                        // The firmer a cell is pinned, the less of the correction it takes.
                        const Floats share = all(neighbours) / greater(load(own.diagonal + at), all(neighbours));
                        store(own.in_air(at,
                                         load_ahead(to + at) + share * load(&rows[cell.y % 2 + cell.z % 2 * 2][from])),
                              to + at);
                    });
                }
            });
        },
        2);
}

void relax(const Level& level, const Field& from, float weight, Field& to) {
    for_tiles(level.map, [&](const Tile& tile) {
        const Rows rows(level, tile);
        const Star field(from, tile);
        const float* const right = level.right.data() + tile.start;
        float* const out = to.data() + tile.start;
        visit_tile([&](int at, Vec3i) { store(rows.relaxed(field, load_ahead(right + at), at, weight), out + at); });
    });
}

/// Both sweeps from a guess of 0, in one pass, which takes each neighbour's diagonal to be like the cell's own.
void start_relaxing(Level& level) {
    for_tiles(level.map, [&](const Tile& tile) {
        const Rows rows(level, tile);
        const Star right(level.right, tile);
        float* const out = level.answer.data() + tile.start;
        visit_tile([&](int at, Vec3i) {
            const Floats diagonal = load(rows.diagonal + at);
            const Floats around = all(bold * timid) * right.sum_around(at) / greater(diagonal, all(neighbours));
            store(rows.in_air(at, (all(bold + timid - bold * timid) * right.at(at) + around) / diagonal), out + at);
        });
    });
}

/// A V-cycle from level `number` down, but for its last sweep, which is to go from `spare` to `answer`.
void open_cycle(std::vector<Level>& levels, std::size_t number) {
    Level& level = levels[number];
    const bool is_bottom = number + 1 == levels.size();
    start_relaxing(level);
    if (!is_bottom) {
        Level& coarse = levels[number + 1];
        restrict_sums(level, coarse, coarse.right, Residuals{level});
        open_cycle(levels, number + 1);
        relax(coarse, coarse.spare, timid, coarse.answer);
        add_parents(coarse, level);
    }
    // Small levels cost next to nothing, and are where templates and obstacles shrink to single cells.
    for (int pair = is_bottom ? 4 : int{number >= 2}; pair > 0; --pair) {
        relax(level, level.answer, bold, level.spare);
        relax(level, level.spare, timid, level.answer);
    }
    relax(level, level.answer, bold, level.spare);
}

/// In a sealed domain, net divergence has nowhere to go.
void remove_mean(Level& level) {
    const Vec2d totals = sum_tiles(level.map, [&](const Tile& tile, TileSums& sums) {
        const Rows rows(level, tile);
        visit_tile([&](int at, Vec3i cell) {
            sums.add(0, cell, load(level.right.data() + tile.start + at));
            sums.add(1, cell, rows.in_air(at, all(1)));
        });
    });
    for_tiles(level.map, [&, mean = static_cast<float>(totals.x / std::max(totals.y, 1.0))](const Tile& tile) {
        const Rows rows(level, tile);
        float* const right = level.right.data() + tile.start;
        visit_tile([&](int at, Vec3i) { store(rows.in_air(at, load_ahead(right + at) - all(mean)), right + at); });
    });
}

int iterate(TilePressureSolver::Work& work, double goal, double left, Field& pressure) {
    constexpr int max_iterations = 60;
    Level& top = work.levels.front();
    const double hopeless = 1e4 * left;
    double curvature = 0;
    int iterations = 0;
    for (; left > goal && left < hopeless && iterations < max_iterations; ++iterations) {
        const bool is_first = iterations == 0;
        open_cycle(work.levels, 0);
        const Vec2d dots = sum_tiles(top.map, [&](const Tile& tile, TileSums& sums) {
            const Rows rows(top, tile);
            const Star field(top.spare, tile);
            const float* const residual = top.right.data() + tile.start;
            const float* const product = work.product.data() + tile.start;
            float* const out = top.answer.data() + tile.start;
            visit_tile([&](int at, Vec3i cell) {
                const Floats value = rows.relaxed(field, load_ahead(residual + at), at, timid);
                store(value, out + at);
                sums.add(0, cell, value * load_ahead(residual + at));
                sums.add(1, cell, is_first ? all(0) : value * load_ahead(product + at));
            });
        });
        const auto keep = static_cast<float>(is_first ? 0 : -dots.y / curvature);
        curvature = sum_tiles(top.map, [&](const Tile& tile, TileSums& sums) {
                        const Rows rows(top, tile);
                        const Star guess(top.answer, tile);
                        float* const direction = work.direction.data() + tile.start;
                        float* const product = work.product.data() + tile.start;
                        visit_tile([&](int at, Vec3i cell) {
                            const Floats along =
                                is_first ? guess.at(at) : guess.at(at) + all(keep) * load_ahead(direction + at);
                            const Floats pushed = is_first
                                                      ? rows.times(guess, at)
                                                      : rows.times(guess, at) + all(keep) * load_ahead(product + at);
                            store(along, direction + at);
                            store(pushed, product + at);
                            sums.add(0, cell, along * pushed);
                        });
                    }).x;
        if (!(curvature > 0)) {
            break;
        }
        left = sum_tiles(top.map, [&, step = static_cast<float>(dots.x / curvature)](const Tile& tile, TileSums& sums) {
                   const float* const direction = work.direction.data() + tile.start;
                   const float* const product = work.product.data() + tile.start;
                   float* const residual = top.right.data() + tile.start;
                   float* const answer = pressure.data() + tile.start;
                   visit_tile([&](int at, Vec3i cell) {
                       const Floats value = load_ahead(residual + at) - all(step) * load_ahead(product + at);
                       store(load_ahead(answer + at) + all(step) * load_ahead(direction + at), answer + at);
                       store(value, residual + at);
                       sums.add(0, cell, value * value);
                   });
               }).x;
    }
    return iterations;
}

}  // namespace tiled

Vec2d prepare_tile_level(const TilePressureSolver::Level* finer, TilePressureSolver::Level& level) {
    if (finer != nullptr) {
        tiled::coarsen_media(*finer, level);
    }
    return tiled::find_diagonal(level, nullptr);
}

int solve_tile_pressure(TilePressureSolver::Work& work, const Field* pin, double tolerance, Field& pressure) {
    using namespace tiled;
    if (std::exchange(work.is_pinned, pin != nullptr) || pin != nullptr) {
        for (std::size_t number = 0; number < work.levels.size(); ++number) {
            Level& level = work.levels[number];
            if (number > 0 && pin != nullptr) {
                level.map.fit(level.pin);
                restrict_sums(work.levels[number - 1], level, level.pin, Pins{*pin});
                pin = &level.pin;
            }
            find_diagonal(level, pin);
        }
    }
    Level& top = work.levels.front();
    if (work.is_sealed && !work.is_pinned) {
        remove_mean(top);
    }
    const auto [scale, left] = sum_tiles(top.map, [&](const Tile& tile, TileSums& sums) {
        const Rows rows(top, tile);
        const Star guess(pressure, tile);
        float* const right = top.right.data() + tile.start;
        visit_tile([&](int at, Vec3i cell) {
            const Floats wanted = rows.in_air(at, load_ahead(right + at));
            const Floats residual = wanted - rows.times(guess, at);
            store(residual, right + at);
            sums.add(0, cell, wanted * wanted);
            sums.add(1, cell, residual * residual);
        });
    });
    if (!std::isfinite(scale)) {
        throw InputError("its velocity is no longer a number; lower its forces, or raise its step rate");
    }
    if (scale == 0) {
        pressure.fill(0);
        return 0;
    }
    return iterate(work, std::max(tolerance * tolerance * scale, 1e-24), left, pressure);
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(prepare_tile_level);
HWY_EXPORT(solve_tile_pressure);

namespace {

Vec3i halved(Vec3i position) {
    return {position.x >> 1, position.y >> 1, position.z >> 1};
}

TileMap coarser_map(const TileMap& fine) {
    TileSet parents;
    for (const Tile& tile : fine.tiles()) {
        parents.add({halved(tile.origin()), halved(tile.origin())});
    }
    TileMap coarse({halved(fine.room().low), halved(fine.room().high)});
    coarse.assign(parents.sorted());
    return coarse;
}

void fit_level(TilePressureSolver::Level& level) {
    for (Field* field : {&level.medium, &level.diagonal, &level.right, &level.answer, &level.spare}) {
        level.map.fit(*field);
    }
    level.coefficients.resize(level.map.tiles().size());
    std::fill_n(&level.medium[TileMap::open_air], Tile::cells, medium::open);
    std::fill_n(&level.diagonal[TileMap::plain], Tile::cells, 6.F);
}

bool holds_cell(const Boxi& box, Vec3i cell) {
    return smallest(cell - box.low) >= 0 && smallest(box.high - cell) >= 0;
}

}  // namespace

void TilePressureSolver::set_domain(const TileMap& map, const Boxi& domain, std::span<const int> solids) {
    constexpr double coarsest_cells = 64;
    std::vector<Level>& levels = work_.levels;
    levels.resize(std::max<std::size_t>(levels.size(), 1));
    Level& top = levels.front();
    top.map = map;
    fit_level(top);
    map.fit(work_.direction);
    map.fit(work_.product);
    parallel_chunks(map.tiles().size(), 64, [&](Chunk chunk) {
        for (const Tile& tile : map.tiles().subspan(chunk.begin, chunk.size())) {
            std::wmemset(reinterpret_cast<wchar_t*>(&top.medium[tile.start]), std::bit_cast<wchar_t>(medium::air),
                         Tile::cells);
            const bool is_inside = holds_cell(domain, tile.origin() + Tile::size - Vec3i::all(1));
            for (int offset = 0; offset < Tile::cells && !is_inside; ++offset) {
                if (const Vec3i cell = tile.origin() + Tile::cell_at(offset); !holds_cell(domain, cell)) {
                    top.medium[tile.start + offset] = holds_cell(map.room(), cell) ? medium::open : medium::solid;
                }
            }
        }
    });
    for (const int index : solids) {
        top.medium[index] = medium::solid;
    }
    Vec2d counts = HWY_DYNAMIC_DISPATCH(prepare_tile_level)(nullptr, top);
    top.unpinned_coefficients = top.coefficients;
    work_.is_sealed = counts.y == 0;
    work_.is_pinned = false;
    std::size_t count = 1;
    // Scattered specks of air may never merge, so the depth is limited too.
    for (constexpr std::size_t max_levels = 12; counts.x > coarsest_cells && count < max_levels; ++count) {
        levels.resize(std::max(levels.size(), count + 1));
        levels[count].map = coarser_map(levels[count - 1].map);
        fit_level(levels[count]);
        counts = HWY_DYNAMIC_DISPATCH(prepare_tile_level)(&levels[count - 1], levels[count]);
    }
    levels.resize(count);
}

int TilePressureSolver::solve(const Field* pin, float tolerance, Field& pressure) {
    return HWY_DYNAMIC_DISPATCH(solve_tile_pressure)(work_, pin, tolerance, pressure);
}

}  // namespace mote
#endif
