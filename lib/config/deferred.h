#pragma once

#include <atomic>
#include <mutex>

#include "config/codecs.h"
#include "os/parallel.h"

namespace mote {

/// The content of a file that a scene or recipe names, read on first use. Reading the scene, a dry run and a render
/// from a cache then never pay for it; `mote check` reads it, to find its faults. Copies share the content, and it is
/// safe to share between threads.
template <class Content>
class Deferred {
public:
    Deferred() = default;

    /// Throws an InputError at once if the file cannot be opened. Errors from `read` get the name's location.
    Deferred(const FileName& file, std::function<Content()> read) : state_(std::make_shared<State>()) {
        file.location.locate_errors([&] { require_file(file.path); });
        state_->read = [location = file.location, read = std::move(read)] { return location.locate_errors(read); };
        if (NamedFile* const named = file.entry()) {
            // Weak, since the state holds the source that holds this.
            named->load = [known = std::weak_ptr(state_)] {
                if (const std::shared_ptr<State> state = known.lock()) {
                    state->get();
                }
            };
        }
    }

    const Content& operator*() const { return state_->get(); }
    const Content* operator->() const { return &state_->get(); }

private:
    struct State {
        std::function<Content()> read;
        std::optional<Content> content;
        std::atomic<bool> is_read = false;
        std::mutex mutex;

        const Content& get() {
            if (!is_read) {
                const std::lock_guard lock(mutex);
                if (!content) {
                    run_isolated([&] { content.emplace(read()); });
                    is_read = true;
                }
            }
            return *content;
        }
    };

    std::shared_ptr<State> state_;
};

}  // namespace mote
