#include "io/titles/text.h"

#include "io/models/model_reader.h"
#include "scene/erosion_settings.h"
#include "world/object.h"

namespace mote {
namespace {

class TextObject final : public Object {
    void declare_own(Parameters& parameters) override {
        text_.declare(parameters);
        model_.declare_size(parameters);
        eroding_.declare(parameters);
    }

    void check(const Json& json) override {
        json.at("text");
        text_.check(json);
        eroding_.check(json);
    }

    ObjectBody load(const ObjectContext& context) const override {
        const auto model = std::make_shared<Model>(text_.model());
        model_.apply_to(*model, context.location.text(), context.report);
        return eroding_.body_of({model}, context);
    }

    TextSettings text_;
    ModelSettings model_;
    Eroding eroding_;
};

}  // namespace

TypeEntry<Object> text_object() {
    return type_entry<Object, TextObject>("text", "Lines of text, flat or extruded, that face +z.");
}

}  // namespace mote
