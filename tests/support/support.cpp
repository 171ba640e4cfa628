#include "support/support.h"

#include <hwy/targets.h>

#include <algorithm>
#include <cstdlib>
#include <numeric>

#include "os/parallel.h"

namespace mote::test {

Path project_file(const Path& relative) {
    return MOTE_SOURCE_DIR / relative;
}

Scratch::Scratch() {
    std::string name = (std::filesystem::temp_directory_path() / "mote-test-XXXXXX").string();
    if (mkdtemp(name.data()) == nullptr) {
        throw MachineError("cannot make {}", name);
    }
    folder_ = name;
}

Scratch::~Scratch() {
    std::error_code ignored;
    std::filesystem::remove_all(folder_, ignored);
}

Path Scratch::write(const Path& name, std::string_view bytes) const {
    write_file(folder_ / name, bytes);
    return folder_ / name;
}

std::vector<std::string> Scratch::names() const {
    std::vector<std::string> result;
    for (const auto& entry : std::filesystem::directory_iterator(folder_)) {
        result.push_back(entry.path().filename().string());
    }
    std::ranges::sort(result);
    return result;
}

Json json(const std::string& text) {
    return parse_json(text, {std::make_shared<Source>(Source{"test.json", {}}), 1, 1});
}

std::string error_of(FunctionRef<void()> work) {
    try {
        work();
    } catch (const InputError& error) {
        return error.what();
    }
    return "no error";
}

void on_every_machine(FunctionRef<void(const std::string&)> work) {
    constexpr std::array thread_counts{2, 7, 1};
    const std::vector<std::int64_t> targets = hwy::SupportedAndGeneratedTargets();
    for (std::size_t run = 0; run < std::max(targets.size(), thread_counts.size()); ++run) {
        const std::int64_t target = targets[run % targets.size()];
        const int threads = thread_counts[run % thread_counts.size()];
        hwy::SetSupportedTargetsForTest(target);
        with_threads(threads, [&] { work(fmt::format("{} threads, {}", threads, hwy::TargetName(target))); });
    }
    hwy::SetSupportedTargetsForTest(0);
}

double chi_square_excess(const std::vector<int>& counts) {
    const auto bins = static_cast<double>(counts.size());
    const double expected = std::accumulate(counts.begin(), counts.end(), 0.0) / bins;
    double statistic = 0;
    for (const int count : counts) {
        statistic += (count - expected) * (count - expected) / expected;
    }
    return (statistic - (bins - 1)) / std::sqrt(2 * (bins - 1));
}

}  // namespace mote::test
