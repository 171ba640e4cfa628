// Runs a program a block of items at a time, so that its slots stay in the first-level cache. An operation whose
// arguments are the same for all items is done for one vector only.
#include "expression/program.h"

#include "math/math_inl.h"
#include "simd/noise_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

/// An instruction's result within the block.
struct Operand {
    const float* values;
    std::size_t mask;  ///< 0 if all items have the value of the first.

    HWY_INLINE Floats at(std::size_t item) const { return load(values + (item & mask)); }
};

/// Noise has no detail this far out, and its lattice must fit integers. A NaN becomes a number too.
HWY_INLINE Floats within_lattice(Floats x) {
    return lesser(greater(x, all(-1e6F)), all(1e6F));
}

/// Blobs are then about a unit across, as those of `turbulence` are. A seed moves the point to another part of the
/// lattice.
HWY_INLINE Floats3 noise_point(const std::array<Operand, 4>& of, std::size_t item) {
    const Bits bits = scramble(hn::BitCast(BitsTag(), within_lattice(of[3].at(item)) + all(0)));
    const Floats3 point{within_lattice(of[0].at(item)), within_lattice(of[1].at(item)), within_lattice(of[2].at(item))};
    return all(0.5F) * point + all(1.137F) * random_vector<0>(bits);
}

/// For the operations that are so quick that finding their arguments would take as long.
template <class Operation>
HWY_INLINE void combine(Operand a, Operand b, std::size_t end, float* to, const Operation& operation) {
    const auto for_all = [&](const auto& first, const auto& second) HWY_ATTR {
#pragma GCC unroll 4
        for (std::size_t item = 0; item < end; item += lanes) {
            store(operation(first(item), second(item)), to + item);
        }
    };
    const auto each = [](Operand of)
                          HWY_ATTR { return [of](std::size_t item) HWY_ATTR { return load(of.values + item); }; };
    const auto same = [](Operand of) HWY_ATTR {
        return [value = *of.values](std::size_t /*item*/) HWY_ATTR { return all(value); };
    };
    if (a.mask == 0) {
        for_all(same(a), each(b));
    } else if (b.mask == 0) {
        for_all(each(a), same(b));
    } else {
        for_all(each(a), each(b));
    }
}

class Evaluator {
public:
    static constexpr std::size_t block_size = 512;

    Evaluator(const Program& program, const Bindings& bindings, std::size_t count)
        : program_(program),
          bindings_(bindings),
          stride_(std::min(block_size, (count + lanes - 1) / lanes * lanes)),
          slots_(stride_ * program.slots),
          results_(program.instructions.size()) {
        for (const InputColumn& input : count >= block_size ? bindings.inputs : std::span<const InputColumn>()) {
            if (input.values != nullptr) {
                columns_.push_back(input.values);
            }
        }
    }

    const Port* run_block(std::size_t first, std::size_t count) {
        first_ = first;
        count_ = count;
        // The CPU does not foresee columns that are read in such short bursts, so the next block's are asked for, a
        // few cache lines after each operation.
        const std::size_t lines = count == block_size ? columns_.size() * lines_per_block : 0;
        const std::size_t lines_each = lines / (results_.size() + 1) + 1;
        for (std::size_t index = 0, line = 0; index < results_.size(); ++index) {
            for (const std::size_t end = std::min(line + lines_each, lines); line < end; ++line) {
                __builtin_prefetch(columns_[line / lines_per_block] + first + block_size +
                                   line % lines_per_block * widest_lanes);
            }
            run(index);
        }
        for (std::size_t index = 0; index < program_.outputs.size(); ++index) {
            if (!write(results_[program_.outputs[index].instruction], bindings_.outputs[index] + first)) {
                return &program_.outputs[index];
            }
        }
        return nullptr;
    }

private:
    static constexpr std::size_t lines_per_block = block_size / widest_lanes;
    static constexpr std::size_t varying = ~std::size_t{0};

    float* slot_of(std::size_t index) { return slots_.data() + stride_ * program_.instructions[index].slot; }

    /// Returns whether all the values are finite.
    bool write(Operand from, float* to) const {
        const std::size_t whole = count_ / lanes * lanes;
        Floats sum = all(0);
        for (std::size_t item = 0; item < whole; item += lanes) {
            sum = sum + from.at(item) * all(0);
            store(from.at(item), to + item);
        }
        bool is_finite = hn::AllTrue(FloatTag(), sum == all(0));
        for (std::size_t item = whole; item < count_; ++item) {
            to[item] = from.values[item & from.mask];
            is_finite = is_finite && std::isfinite(to[item]);
        }
        return is_finite;
    }

    void read(std::size_t index, InputColumn column) {
        float* const slot = slot_of(index);
        if (column.values == nullptr) {
            store(all(column.uniform), slot);
            results_[index] = {slot, 0};
        } else if (count_ % lanes == 0) {
            results_[index] = {column.values + first_, varying};
        } else {
            store(all(0), slot + count_ / lanes * lanes);
            std::copy_n(column.values + first_, count_, slot);
            results_[index] = {slot, varying};
        }
    }

    HWY_INLINE Bits ids_at(std::size_t item) const {
        if (item + lanes <= count_) {
            return hn::LoadU(BitsTag(), bindings_.ids + first_ + item);
        }
        std::array<std::uint32_t, lanes> last{};
        std::copy_n(bindings_.ids + first_ + item, count_ - item, last.data());
        return hn::LoadU(BitsTag(), last.data());
    }

    HWY_INLINE Floats random_at(Floats number, std::size_t item) const {
        const auto key = [&](unsigned shift) HWY_ATTR {
            return hn::Set(BitsTag(), static_cast<std::uint32_t>(bindings_.key.bits >> shift));
        };
        const Floats canonical = hn::IfThenElseZero(number == number, number + all(0));
        const Bits bits =
            scramble(scramble(ids_at(item) ^ key(0)) + scramble(hn::BitCast(BitsTag(), canonical) ^ key(32)));
        return hn::ConvertTo(FloatTag(), hn::BitCast(IntTag(), hn::ShiftRight<8>(bits))) * all(0x1p-24F);
    }

    void ask(std::size_t index, const std::array<Operand, 4>& of, std::size_t mask) {
        const Query& query = program_.queries[program_.instructions[index].detail];
        std::vector<Vec3> points(mask == 0 ? 1 : count_);
        for (std::size_t item = 0; item < points.size(); ++item) {
            points[item] = {of[0].values[item & of[0].mask], of[1].values[item & of[1].mask],
                            of[2].values[item & of[2].mask]};
        }
        if (query.curve) {
            std::ranges::transform(points, points.begin(), [&](Vec3 point) { return query.curve(point.x); });
        } else {
            (*bindings_.answer)(query, points);
        }
        for (int axis = 0; axis < 3; ++axis) {
            for (std::size_t item = 0; item < (mask == 0 ? lanes : count_); ++item) {
                slot_of(index + axis)[item] = points[item & mask][axis];
            }
        }
    }

    HWY_INLINE void run(std::size_t index) {
        const Instruction& instruction = program_.instructions[index];
        if (instruction.op == Op::constant || instruction.op == Op::input) {
            read(index, instruction.op == Op::input ? bindings_.inputs[instruction.detail]
                                                    : InputColumn{nullptr, std::bit_cast<float>(instruction.detail)});
            return;
        }
        const auto [first, second, third, fourth] = instruction.arguments;
        const std::array of{results_[first], results_[second], results_[third], results_[fourth]};
        const bool has_ids = instruction.op == Op::id || instruction.op == Op::random;
        const std::size_t mask = has_ids ? varying : of[0].mask | of[1].mask | of[2].mask | of[3].mask;
        const std::size_t end = mask == 0 ? 1 : count_;
        results_[index] = {slot_of(index), mask};
        if (instruction.op == Op::query) {
            ask(index, of, mask);
        } else if (instruction.op == Op::curl) {
            for (std::size_t item = 0; item < end; item += lanes) {
                const Floats3 curl = curl_noise(noise_point(of, item), 0);
                store(curl.x, slot_of(index) + item);
                store(curl.y, slot_of(index + 1) + item);
                store(curl.z, slot_of(index + 2) + item);
            }
        } else {
            compute(instruction.op, of, end, slot_of(index));
        }
    }

    HWY_INLINE void compute(Op op, const std::array<Operand, 4>& of, std::size_t end, float* to) const {
        const Operand a = of[0];
        const Operand b = of[1];
        const Operand c = of[2];
        const FloatTag tag;
#define MOTE_CASE(name, ...)                           \
    case Op::name:                                     \
        for (std::size_t i = 0; i < end; i += lanes) { \
            store(__VA_ARGS__, to + i);                \
        }                                              \
        break
        switch (op) {
            MOTE_CASE(id, hn::ConvertTo(tag, hn::BitCast(IntTag(), ids_at(i) & hn::Set(BitsTag(), 0x7fffffff))));
            MOTE_CASE(copy, a.at(i));
            case Op::add:
                combine(a, b, end, to, [](Floats x, Floats y) HWY_ATTR { return x + y; });
                break;
            case Op::subtract:
                combine(a, b, end, to, [](Floats x, Floats y) HWY_ATTR { return x - y; });
                break;
            case Op::multiply:
                combine(a, b, end, to, [](Floats x, Floats y) HWY_ATTR { return x * y; });
                break;
                MOTE_CASE(divide, hn::IfThenZeroElse(b.at(i) == all(0), a.at(i) / b.at(i)));
                MOTE_CASE(less, hn::IfThenElseZero(a.at(i) < b.at(i), all(1)));
                MOTE_CASE(less_or_equal, hn::IfThenElseZero(a.at(i) <= b.at(i), all(1)));
                MOTE_CASE(equal, hn::IfThenElseZero(a.at(i) == b.at(i), all(1)));
                MOTE_CASE(select, hn::IfThenElse(a.at(i) == all(0), c.at(i), b.at(i)));
                MOTE_CASE(floor, hn::Floor(a.at(i)) + all(0));
                MOTE_CASE(abs, hn::Abs(a.at(i)));
                MOTE_CASE(sqrt, hn::Sqrt(greater(all(0), a.at(i))));
                MOTE_CASE(exp, exponential(tag, a.at(i)));
                MOTE_CASE(log, safe_logarithm(a.at(i)));
                MOTE_CASE(sin, sine_or_cosine(a.at(i), true));
                MOTE_CASE(cos, sine_or_cosine(a.at(i), false));
                MOTE_CASE(atan2, angle_degrees(tag, a.at(i), b.at(i)));
                MOTE_CASE(random, random_at(a.at(i), i));
                MOTE_CASE(noise, simplex_noise(noise_point(of, i), 0));
            default:
                break;
        }
#undef MOTE_CASE
    }

    static HWY_INLINE Floats safe_logarithm(Floats x) {
        return hn::IfThenElseZero(all(std::numeric_limits<float>::min()) <= x, logarithm(FloatTag(), x) + x * all(0));
    }

    static HWY_INLINE Floats sine_or_cosine(Floats degrees, bool is_sine) {
        Floats sine;
        Floats cosine;
        sin_cos_degrees(FloatTag(), hn::IfThenZeroElse(all(1e9F) < hn::Abs(degrees), degrees), sine, cosine);
        return is_sine ? sine : cosine;
    }

    const Program& program_;
    const Bindings& bindings_;
    std::size_t stride_;
    Column<float> slots_;
    std::vector<Operand> results_;
    std::vector<const float*> columns_;
    std::size_t first_ = 0;
    std::size_t count_ = 0;
};

const Port* evaluate_blocks(const Program& program, const Bindings& bindings, std::size_t count) {
    Evaluator evaluator(program, bindings, count);
    const Port* fault = nullptr;
    for (std::size_t first = 0; first < count && fault == nullptr; first += Evaluator::block_size) {
        fault = evaluator.run_block(first, std::min(count - first, Evaluator::block_size));
    }
    return fault;
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(evaluate_blocks);

const Port* evaluate(const Program& program, const Bindings& bindings, std::size_t count) {
    MOTE_ASSERT(bindings.inputs.size() == program.inputs.size() && bindings.outputs.size() == program.outputs.size());
    MOTE_ASSERT(bindings.ids != nullptr || !program.reads_ids || count == 0);
    return HWY_DYNAMIC_DISPATCH(evaluate_blocks)(program, bindings, count);
}

}  // namespace mote
#endif
