#include <cmath>
#include <nlohmann/json.hpp>

#include "config/json.h"

namespace mote {
namespace {

using Foreign = nlohmann::ordered_json;

Foreign to_foreign(const Json& value) {
    constexpr double largest_exact_whole = 0x1p53;
    Foreign result;
    switch (value.type()) {
        case Json::Type::null:
            break;
        case Json::Type::boolean:
            result = value.boolean();
            break;
        case Json::Type::number:
            if (value.number() == std::floor(value.number()) && std::abs(value.number()) <= largest_exact_whole) {
                result = static_cast<std::int64_t>(value.number());
            } else {
                result = value.number();
            }
            break;
        case Json::Type::string:
            result = value.string();
            break;
        case Json::Type::array:
            result = Foreign::array();
            for (const Json& item : value.items()) {
                result.push_back(to_foreign(item));
            }
            break;
        case Json::Type::object:
            result = Foreign::object();
            for (const Json::Member& member : value.members()) {
                result[member.key] = to_foreign(member.value);
            }
            break;
    }
    return result;
}

std::string dump(const Json& value, int indent) {
    // File names need not be UTF-8.
    return to_foreign(value).dump(indent, ' ', false, Foreign::error_handler_t::replace);
}

}  // namespace

std::string to_text(const Json& value) {
    return dump(value, -1);
}

std::string to_pretty_text(const Json& value) {
    return dump(value, 2) + "\n";
}

}  // namespace mote
