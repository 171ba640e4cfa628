#pragma once

#include <deque>
#include <mutex>

#include "config/sequence.h"
#include "os/parallel.h"

namespace mote {

/// The content of a sequence's files for a simulation, which asks by time. Each file is read on first use, as by
/// `Deferred`, and the last few are kept. Copies share them, and it is safe to share between threads.
template <class Content>
class SequenceContent {
public:
    using Pointer = std::shared_ptr<const Content>;

    /// The files on both sides of a time.
    struct Pair {
        Pointer earlier;     ///< Null for an empty frame.
        Pointer later;       ///< Null unless it exists and `fraction` is above 0.
        float fraction = 0;  ///< Of the way from one to the other.
    };

    SequenceContent() = default;

    /// Throws an InputError at once if there is no file. Errors from `read` get the name's location.
    SequenceContent(const Sequence& sequence, std::function<Content(const Path&)> read)
        : state_(std::make_shared<State>()) {
        state_->sequence = sequence;
        state_->read = std::move(read);
        const std::vector<Path> samples = sequence.sample_files();
        sequence.name.location.locate_errors([&] { require_file(samples.empty() ? sequence.name.path : samples[0]); });
        if (NamedFile* const named = sequence.name.entry()) {
            // Weak, since the state holds the source that holds this.
            named->load = [known = std::weak_ptr(state_), first = samples.front()] {
                if (const std::shared_ptr<State> state = known.lock()) {
                    state->sequence.name.location.locate_errors([&] { state->read(first); });
                }
            };
        }
    }

    const Sequence& sequence() const { return state_->sequence; }

    /// The number in play at a time. Through a warm-up that has no files of its own, it is that of time 0.
    int number_at(double time) const {
        const int number = sequence().is_numbered() ? sequence().number_at(time) : 0;
        return time < 0 && sequence().is_numbered() && sequence().lacks(number) ? sequence().number_at(0) : number;
    }

    /// Null for an empty frame.
    Pointer of_number(int number) const { return state_->get(number, false); }
    Pointer at(double time) const { return of_number(number_at(time)); }

    /// For framing, which asks about many times: the file of the nearest whole second or so, if it exists.
    Pointer near(double time) const {
        const int number = number_at(std::round(time));
        return sequence().is_numbered() ? state_->get(number, true) : of_number(number);
    }

    Pair around(double time) const {
        const int number = number_at(time);
        const double fraction = sequence().is_numbered() ? sequence().position_at(time) - number : 0;
        Pair pair{of_number(number)};
        if (fraction > 0) {
            pair.later = state_->get(number + 1, true);
            pair.fraction = static_cast<float>(fraction);
        }
        return pair;
    }

private:
    struct State {
        struct Held {
            int number = 0;
            bool may_be_absent = false;
            std::optional<Path> file;
            Pointer content;
        };

        Sequence sequence;
        std::function<Content(const Path&)> read;
        std::deque<Held> held;  ///< The latest first.
        std::mutex mutex;

        Pointer get(int number, bool may_be_absent) {
            constexpr std::size_t max_held = 5;
            const std::lock_guard lock(mutex);
            for (const Held& one : held) {
                if (one.number == number && one.may_be_absent == may_be_absent) {
                    return one.content;
                }
            }
            Held next{number, may_be_absent, may_be_absent ? sequence.own_file_of(number) : sequence.file_of(number)};
            if (const auto same = std::ranges::find(held, next.file, &Held::file); same != held.end()) {
                next.content = same->content;
            } else if (next.file) {
                sequence.name.location.locate_errors(
                    [&] { run_isolated([&] { next.content = std::make_shared<Content>(read(*next.file)); }); });
            }
            held.push_front(std::move(next));
            held.resize(std::min(held.size(), max_held));
            return held.front().content;
        }
    };

    std::shared_ptr<State> state_;
};

}  // namespace mote
