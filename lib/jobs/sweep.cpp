#include "jobs/sweep.h"

#include "base/text.h"
#include "image/image_writer.h"
#include "image/movie_reader.h"
#include "inspect/contact_sheet.h"
#include "os/hash.h"

namespace mote {

std::string folder_of_variant(const std::vector<std::string>& choices) {
    constexpr std::size_t longest = 80;
    constexpr std::string_view plain = "abcdefghijklmnopqrstuvwxyz0123456789=,.+-_";
    std::vector<std::string> brief;
    brief.reserve(choices.size());
    for (const std::string& choice : choices) {
        brief.push_back(choice.substr(choice.rfind('.', choice.find('=')) + 1));
    }
    const std::string whole = joined(brief, ",");
    std::string name = lower_case(whole.substr(0, longest));
    std::ranges::replace_if(name, [&](char letter) { return plain.find(letter) == std::string_view::npos; }, '_');
    return name == whole ? name : name + "-" + digest(whole).substr(0, 8);
}

std::string sweep_sheet(const std::vector<SweepResult>& results) {
    constexpr int widest = 640;
    std::string figures;
    for (const SweepResult& result : results) {
        Image last;
        read_frames(result.image, {}, [&](const Image& image) {
            last = at_most_wide(image, widest);
            return true;
        });
        const std::string label = markup_escaped(joined(result.choices, ", "));
        figures += fmt::format(
            R"(<figure><img alt="{0}" src="data:image/png;base64,{1}"><figcaption><b>{0}</b><p>{2}</p></figcaption></figure>)"
            "\n",
            label, to_base64(encode_image(last, "a.png")), markup_escaped(result.image.string()));
    }
    return page_of_figures(fmt::format("{} variants", results.size()), figures);
}

}  // namespace mote
