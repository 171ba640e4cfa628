// Registered types: polymorphic settings chosen by a "type" key, such as forces and emitters.
#pragma once

#include <memory>

#include "base/text.h"
#include "config/codecs.h"

namespace mote {

/// The base of a family's base class, which adds `static constexpr Heading family` and
/// `static std::vector<TypeEntry<Base>> types()`. The build defines the latter; see `mote_types`.
class RegisteredType {
public:
    RegisteredType() = default;
    RegisteredType(const RegisteredType&) = delete;
    RegisteredType& operator=(const RegisteredType&) = delete;
    virtual ~RegisteredType() = default;

    virtual void declare(Parameters& parameters) = 0;
    /// Runs after reading, for rules between parameters.
    virtual void check(const Json& /*json*/) {}
};

template <class Base>
struct TypeEntry {
    Heading heading;  ///< Its name is the value of "type".
    std::shared_ptr<Base> (*make)();
};

template <class Base, class Derived>
TypeEntry<Base> type_entry(std::string_view type, std::string_view summary) {
    return {{type, summary}, []() -> std::shared_ptr<Base> { return std::make_shared<Derived>(); }};
}

/// A family whose "type" may be left out has `static std::string_view implied_type(const Json&)`.
template <class Base>
concept HasImpliedType = requires(const Json& json) { Base::implied_type(json); };

template <class Pointee>
    requires std::derived_from<Pointee, RegisteredType>
struct Codec<std::shared_ptr<Pointee>> {
    using Base = std::remove_const_t<Pointee>;

    static void read(const Json& json, const About& /*about*/, std::shared_ptr<Pointee>& value) {
        const std::vector<TypeEntry<Base>> types = Base::types();
        std::vector<std::string_view> names;
        names.reserve(types.size());
        for (const TypeEntry<Base>& known : types) {
            names.push_back(known.heading.name);
        }
        if (!json.is(Json::Type::object)) {
            json.expected(HasImpliedType<Base> ? "an object, { ... }" : "an object with a \"type\"");
        }
        const TypeEntry<Base>& chosen = types[codec::read_choice(type_of(json), names)];
        const std::shared_ptr<Base> made = chosen.make();
        Parameters parameters;
        made->declare(parameters);
        // Stored before reading, since an object with a bad value may still have names to check.
        value = made;
        if constexpr (HasImpliedType<Base>) {
            refuse_keys_of_other_types(json, chosen.heading.name, parameters);
        }
        parameters.read(json, "type");
        made->check(json);
    }

    static Json write(const std::shared_ptr<Pointee>& /*value*/) { return {}; }

    static TypeInfo describe(Catalog& catalog, const About& /*about*/) {
        return catalog.add_family(Base::family, HasImpliedType<Base>, [&] {
            for (const TypeEntry<Base>& known : Base::types()) {
                const std::shared_ptr<Base> defaults = known.make();
                const std::string name = fmt::format("{} {}", known.heading.name, Base::family.name);
                catalog.add_object({name, known.heading.summary}, parameters_of(*defaults), known.heading.name);
            }
        });
    }

private:
    static Json type_of(const Json& json) {
        if constexpr (HasImpliedType<Base>) {
            if (json.find("type") == nullptr) {
                return Base::implied_type(json);
            }
        }
        return json.at("type");
    }

    /// Where the type can be left out, a key of another type most likely means that it was forgotten.
    static void refuse_keys_of_other_types(const Json& json, std::string_view type, const Parameters& own) {
        for (const Json::Member& member : json.members()) {
            if (member.key == "type" || own.find(member.key) != nullptr) {
                continue;
            }
            std::vector<std::string> owners;
            for (const TypeEntry<Base>& other : Base::types()) {
                if (parameters_of(*other.make()).find(member.key) != nullptr) {
                    owners.emplace_back(other.heading.name);
                }
            }
            if (!owners.empty()) {
                member.value.location.fail(R"(this is for a {} whose "type" is "{}", not "{}")", Base::family.name,
                                           joined(owners, R"(" or ")"), type);
            }
        }
    }
};

}  // namespace mote
