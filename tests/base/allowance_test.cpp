#include "os/resource_limits.h"

#include <gtest/gtest.h>

#include <cstdlib>

#include "support/support.h"

namespace mote {
namespace {

class Allowances : public testing::Test {
protected:
    void SetUp() override { TearDown(); }

    void TearDown() override {
        for (const char* name :
             {"SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE", "SLURM_MEM_PER_NODE", "SLURM_MEM_PER_CPU"}) {
            unsetenv(name);
        }
    }

    /// A line of mountinfo.
    std::string parent_transform(const char* root, const char* folder, const char* type_and_options) const {
        return fmt::format("30 24 0:26 {} {} rw,nosuid shared:4 - {}\n", root, (scratch / folder).string(),
                           type_and_options);
    }

    test::Scratch scratch;
};

TEST_F(Allowances, TheLeastOfAGroupAndItsAncestorsHoldsInVersion2) {
    scratch.write("self/cgroup", "0::/jobs/job/step\n");
    scratch.write("self/mountinfo", parent_transform("/", "groups", "cgroup2 cgroup2 rw"));
    scratch.write("groups/jobs/job/step/cpu.max", "max 100000\n");
    scratch.write("groups/jobs/job/step/memory.max", "max\n");
    EXPECT_FALSE(read_resource_limits(scratch / "self").cores || read_resource_limits(scratch / "self").bytes);
    scratch.write("groups/jobs/job/cpu.max", "250000 100000\n");
    scratch.write("groups/jobs/cpu.max", "800000 100000\n");
    scratch.write("groups/jobs/memory.max", "3000000\n");
    scratch.write("groups/jobs/other/memory.max", "7\n");
    EXPECT_EQ(read_resource_limits(scratch / "self").cores, 3);
    EXPECT_EQ(read_resource_limits(scratch / "self").bytes, 3'000'000);
}

TEST_F(Allowances, AContainerSeesItsOwnGroupAsTheRootInVersion1) {
    scratch.write("self/cgroup", "5:memory:/docker/a\n3:cpu,cpuacct:/docker/a\n");
    scratch.write("self/mountinfo", parent_transform("/docker/a", "cpu", "cgroup cgroup rw,cpu,cpuacct") +
                                        parent_transform("/docker/a", "memory", "cgroup cgroup rw,memory"));
    scratch.write("cpu/cpu.cfs_period_us", "100000\n");
    scratch.write("cpu/cpu.cfs_quota_us", "-1\n");
    scratch.write("memory/memory.limit_in_bytes", "9223372036854771712\n");
    EXPECT_FALSE(read_resource_limits(scratch / "self").cores || read_resource_limits(scratch / "self").bytes);
    scratch.write("cpu/cpu.cfs_quota_us", "50000\n");
    scratch.write("memory/memory.limit_in_bytes", "4096\n");
    EXPECT_EQ(read_resource_limits(scratch / "self").cores, 1);
    EXPECT_EQ(read_resource_limits(scratch / "self").bytes, 4096);
}

TEST_F(Allowances, SlurmGivesMemoryForANodeOrForEachCore) {
    setenv("SLURM_CPUS_PER_TASK", "4", 1);
    setenv("SLURM_MEM_PER_CPU", "100", 1);
    EXPECT_EQ(read_resource_limits(scratch / "none").cores, 4);
    EXPECT_EQ(read_resource_limits(scratch / "none").bytes, 400 << 20);
    setenv("SLURM_MEM_PER_NODE", "50", 1);
    EXPECT_EQ(read_resource_limits(scratch / "none").bytes, 50 << 20);
}

}  // namespace
}  // namespace mote
