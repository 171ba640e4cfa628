#include "jobs/batch/worker_pool.h"
#include "os/watchdog.h"

#include <gmock/gmock.h>
#include <unistd.h>

#include <csignal>
#include <numeric>
#include <set>

#include "os/parallel.h"

namespace mote {
namespace {

using testing::HasSubstr;

std::string misbehave(std::size_t task) {
    const RiskyRead risk("model.obj");
    std::vector<std::string> hoard;
    if (task == 2) {
        for (;;) {
            pause();
        }
    }
    if (task == 3) {
        for (;;) {
            hoard.emplace_back(std::size_t{1} << 20U, 'x');
        }
    }
    if (task == 1 || task == 4) {
        std::raise(task == 1 ? SIGSEGV : SIGKILL);
    }
    return std::to_string(getpid());
}

TEST(WorkerPool, ACrashAHangAndAHogEachFailAlone) {
    // The workers are this same test.
    if (worker_threads()) {
        serve_tasks([](const std::string& request) {
            // Only the task that hangs may run out of time, however slow the machine.
            const Watchdog watchdog({request == "2" ? 2.0 : 3600.0, 50}, abandon_task);
            return misbehave(std::stoul(request));
        });
    }
    std::vector<std::size_t> tasks(40);
    std::iota(tasks.begin(), tasks.end(), 0);
    std::map<std::size_t, TaskResult> results;
    with_threads(1, [&] {
        run_in_workers(
            {"--gtest_filter=WorkerPool.ACrash*"}, tasks, [](std::size_t task) { return std::to_string(task); },
            [&](std::size_t task, const TaskResult& result) { results[task] = result; });
    });

    EXPECT_THAT(results[1].text, HasSubstr("model.obj: the reader crashed"));
    EXPECT_THAT(results[2].text, HasSubstr("model.obj: reading it took over 2 s"));
    EXPECT_THAT(results[3].text, HasSubstr("model.obj: reading it took over 50 MB"));
    EXPECT_THAT(results[4].text, HasSubstr("ended by a signal"));
    std::set<std::string> processes;
    for (const std::size_t task : tasks) {
        EXPECT_EQ(results.at(task).died, task >= 1 && task <= 4);
        processes.insert(results[task].died ? results[0].text : results[task].text);
    }
    EXPECT_EQ(processes.size(), 2) << "workers live until they fail";
}

}  // namespace
}  // namespace mote
