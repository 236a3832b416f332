#include "engine/platform/machine.hpp"

#include <doctest/doctest.h>

#include <cmath>

#include "engine/platform/control_group.hpp"
#include "tests/support/temp_folder.hpp"

namespace sparsepic {

TEST_SUITE_BEGIN("machine");

TEST_CASE("without control groups there is no limit") {
  const TempFolder root;
  CHECK(std::isinf(control_group_cores(root.path())));
  CHECK(std::isinf(control_group_bytes(root.path())));
}

TEST_CASE("the tightest of nested version 2 groups counts") {
  const TempFolder root;
  root.write("proc/self/cgroup", "0::/jobs/job:7/step\n");
  root.write("proc/self/mountinfo",
             "22 1 8:1 / / rw - ext4 /dev/sda1 rw\n"
             "30 22 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n");
  root.write("sys/fs/cgroup/jobs/job:7/step/cpu.max", "max 100000\n");
  root.write("sys/fs/cgroup/jobs/job:7/step/memory.max", "max\n");
  root.write("sys/fs/cgroup/jobs/other/cpu.max", "1000 100000\n");
  CHECK(std::isinf(control_group_cores(root.path())));
  CHECK(std::isinf(control_group_bytes(root.path())));

  root.write("sys/fs/cgroup/jobs/job:7/cpu.max", "400000 100000\n");
  root.write("sys/fs/cgroup/jobs/job:7/memory.max", "5000000000\n");
  root.write("sys/fs/cgroup/jobs/cpu.max", "125000 50000\n");
  root.write("sys/fs/cgroup/jobs/memory.max", "8000000000\n");
  CHECK(control_group_cores(root.path()) == 2.5);
  CHECK(control_group_bytes(root.path()) == 5e9);

  root.write("proc/self/cgroup", "0::/\n");  // as a container sees its own group
  root.write("sys/fs/cgroup/cpu.max", "50000 100000\n");
  CHECK(control_group_cores(root.path()) == 0.5);
}

TEST_CASE("version 1 groups are found through a container's mounts") {
  const TempFolder root;
  root.write("proc/self/cgroup", "5:cpuset:/other\n4:cpu,cpuacct:/box a/inner\n3:memory:/box a\n0::/\n");
  root.write("proc/self/mountinfo",
             "31 30 0:27 / /sys/fs/cgroup/cpuset rw - cgroup cgroup rw,cpuset\n"
             "32 30 0:28 /box\\040a /sys/fs/cgroup/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct\n"
             "33 30 0:29 /box\\040a /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory\n"
             "34 30 0:29 /another /mnt/memory rw - cgroup cgroup rw,memory\n"
             "35 30 0:30 / /sys/fs/cgroup/unified rw - cgroup2 cgroup2 rw\n");
  root.write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "-1\n");
  root.write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000\n");
  CHECK(std::isinf(control_group_cores(root.path())));

  root.write("sys/fs/cgroup/cpu,cpuacct/inner/cpu.cfs_quota_us", "60000\n");
  root.write("sys/fs/cgroup/cpu,cpuacct/inner/cpu.cfs_period_us", "20000\n");
  root.write("sys/fs/cgroup/memory/memory.limit_in_bytes", "2000000\n");
  root.write("mnt/memory/memory.limit_in_bytes", "1000\n");
  CHECK(control_group_cores(root.path()) == 3);
  CHECK(control_group_bytes(root.path()) == 2e6);
}

TEST_CASE("the default threads fit the affinity, the quota and the other ranks") {
  CHECK(default_threads({.own = 4, .of_all_ranks = 4, .quota = INFINITY}, 1) == 4);
  CHECK(default_threads({.own = 64, .of_all_ranks = 64, .quota = 2.5}, 1) == 3);
  CHECK(default_threads({.own = 64, .of_all_ranks = 64, .quota = 0.1}, 1) == 1);
  CHECK(default_threads({.own = 8, .of_all_ranks = 8, .quota = INFINITY}, 4) == 2);
  CHECK(default_threads({.own = 8, .of_all_ranks = 32, .quota = INFINITY}, 4) == 8);
  CHECK(default_threads({.own = 8, .of_all_ranks = 32, .quota = 12}, 4) == 3);
  CHECK(default_threads({.own = 2, .of_all_ranks = 2, .quota = INFINITY}, 3) == 1);
}

TEST_SUITE_END();

}  // namespace sparsepic
