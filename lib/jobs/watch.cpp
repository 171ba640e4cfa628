// A page that is opened from a file may not fetch another, but it may load a script. So the page is written once, and
// keeps loading a small script that holds the present status.
#include "jobs/watch.h"

#include <thread>

#include "base/text.h"
#include "io/guard/file_types.h"

namespace mote {
namespace {

constexpr const char* page_text =
#include "watch.html.inc"
    ;

using Clock = std::chrono::steady_clock;
constexpr std::chrono::milliseconds look_interval{30};

class StatusFile {
public:
    explicit StatusFile(const Path& folder) : path_(folder / hidden_folder / "watch.js") {}

    void begin(const Scene& scene, const FramePattern& images, std::span<const int> frames) {
        const std::lock_guard lock(mutex_);
        fps_ = scene.timeline.fps;
        files_.clear();
        for (const int frame : frames) {
            files_[frame] = images.path(frame);
        }
        written_ = 0;
        write("drawing", "");
    }

    void add_frame() {
        const std::lock_guard lock(mutex_);
        ++written_;
        write("drawing", "");
    }

    void end(const std::string& error) {
        const std::lock_guard lock(mutex_);
        write(error.empty() ? "up to date" : "error", error);
    }

private:
    void write(const char* state, const std::string& error) const {
        Json frames = Json::array();
        for (const auto& [number, file] : files_) {
            // A frame's date tells the page when to load it again.
            std::error_code missing;
            const auto date = std::filesystem::last_write_time(file, missing).time_since_epoch().count();
            if (!missing) {
                frames.push(Json::object(
                    {{"number", number}, {"file", file.filename().string()}, {"date", std::to_string(date)}}));
            }
        }
        const Json status = Json::object({{"state", state},
                                          {"error", error},
                                          {"fps", fps_},
                                          {"written", written_},
                                          {"count", files_.size()},
                                          {"frames", frames}});
        write_file(path_, fmt::format("show({});\n", to_text(status)));
    }

    Path path_;
    std::mutex mutex_;
    double fps_ = 24;
    std::map<int, Path> files_;
    std::size_t written_ = 0;
};

/// The files that a scene was made of, and the models among them, which stay imported for as long as they are held.
class WatchedFiles {
public:
    explicit WatchedFiles(const Path& input) : stamps_{FileStamp(input)} {}

    void add(const Scene& scene) {
        for (const NamedFile& file : scene.files()) {
            stamps_.push_back(file.stamp);
            if (const FramePattern pattern(file.path); pattern.has_number()) {
                const std::vector<int>& numbers = sequences_.emplace_back(pattern, pattern.frames_on_disk()).second;
                std::ranges::for_each(numbers, [&](int number) { stamps_.emplace_back(pattern.path_on_disk(number)); });
            } else if (const std::shared_ptr<const ImportedModel> model = imported_model(scene, file)) {
                std::ranges::copy(model->stamps, std::back_inserter(stamps_));
                models_.push_back(model);
            }
        }
    }

    /// Looks only as often as keeps the looking cheap.
    bool has_changed() {
        const Clock::time_point start = Clock::now();
        if (start < next_look_) {
            return false;
        }
        const bool is_same = std::ranges::all_of(stamps_, &FileStamp::is_current) &&
                             std::ranges::all_of(sequences_, [](const auto& known) {
                                 return known.first.frames_on_disk() == known.second;
                             });
        next_look_ = start + std::max<Clock::duration>(look_interval, 20 * (Clock::now() - start));
        return !is_same;
    }

private:
    std::vector<FileStamp> stamps_;
    std::vector<std::pair<FramePattern, std::vector<int>>> sequences_;
    std::vector<std::shared_ptr<const ImportedModel>> models_;
    Clock::time_point next_look_;
};

}  // namespace

void watch(const Path& input, const Path& folder, FunctionRef<Scene()> load,
           FunctionRef<void(const Scene&, const WatchedPass&)> render, Report& report) {
    require_file(input);
    const Path page = folder / "index.html";
    OutputGuard().writes(page, file_type::watch_page);
    write_file(page, page_text);
    fmt::print("{}\n", page.string());
    std::fflush(stdout);
    StatusFile status(folder);
    Retained retained;
    std::optional<WatchedFiles> last_loaded;
    for (std::string last_error;;) {
        WatchedFiles files(input);
        retained.check = [&] { files.has_changed() ? throw Outdated() : void(); };
        bool is_loaded = false;
        std::string error;
        try {
            const Scene scene = load();
            files.add(scene);
            last_loaded = files;
            is_loaded = true;
            OutputGuard guard;
            const auto begin = [&](const FramePattern& images, std::span<const int> frames) {
                status.begin(scene, images, frames);
            };
            render(scene, {retained, guard, begin, [&](int /*frame*/) { status.add_frame(); }});
        } catch (const Outdated&) {
            last_error.clear();
            continue;
        } catch (const std::exception& fault) {
            error = fault.what();
        }
        if (is_loaded || error != last_error) {
            status.end(error);
            error.empty() ? report.note("up to date; watching for changes") : report.error(error);
        }
        last_error = error;
        // A scene that cannot be read does not tell which files it needs, so it is tried again now and then.
        const Clock::time_point retry = Clock::now() + std::chrono::milliseconds(300);
        while (!files.has_changed() && (is_loaded || Clock::now() < retry)) {
            std::this_thread::sleep_for(look_interval);
        }
    }
}

}  // namespace mote
