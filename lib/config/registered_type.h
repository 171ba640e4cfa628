// Kinds: settings chosen by a "type" key, such as forces and emitters.
#pragma once

#include <memory>

#include "config/codecs.h"

namespace mote {

/// The base of a family's base class, which adds `static constexpr Heading family` and
/// `static std::vector<KindOf<Base>> kinds()`. The build defines the latter; see `mote_kinds`.
class Kind {
public:
    Kind() = default;
    Kind(const Kind&) = delete;
    Kind& operator=(const Kind&) = delete;
    virtual ~Kind() = default;

    virtual void declare(Parameters& parameters) = 0;
    /// Runs after reading, for rules between parameters.
    virtual void check(const Json& /*json*/) {}
};

template <class Base>
struct KindOf {
    Heading heading;  ///< Its name is the value of "type".
    std::shared_ptr<Base> (*make)();
};

template <class Base, class Derived>
KindOf<Base> kind(std::string_view type, std::string_view summary) {
    return {{type, summary}, []() -> std::shared_ptr<Base> { return std::make_shared<Derived>(); }};
}

template <std::derived_from<Kind> Base>
struct Codec<std::shared_ptr<const Base>> {
    static void read(const Json& json, const About& /*about*/, std::shared_ptr<const Base>& value) {
        const std::vector<KindOf<Base>> kinds = Base::kinds();
        std::vector<std::string_view> types;
        types.reserve(kinds.size());
        for (const KindOf<Base>& known : kinds) {
            types.push_back(known.heading.name);
        }
        if (!json.is(Json::Type::object)) {
            json.expected("an object with a \"type\"");
        }
        const std::shared_ptr<Base> made = kinds[codec::read_choice(json.at("type"), types)].make();
        Parameters parameters;
        made->declare(parameters);
        // Even one with a bad value may have names to check.
        value = made;
        parameters.read(json, "type");
        made->check(json);
    }

    static Json write(const std::shared_ptr<const Base>& /*value*/) { return {}; }

    static TypeInfo describe(Catalog& catalog, const About& /*about*/) {
        return catalog.add_family(Base::family, [&] {
            std::vector<TypeInfo> described;
            for (const KindOf<Base>& known : Base::kinds()) {
                const std::shared_ptr<Base> defaults = known.make();
                Parameters parameters;
                defaults->declare(parameters);
                const std::string name = fmt::format("{} {}", known.heading.name, Base::family.name);
                described.push_back(catalog.add_object({name, known.heading.summary}, parameters, known.heading.name));
            }
            return described;
        });
    }
};

}  // namespace mote
