// What differs between machines: control groups, launchers and the system's BLAS.

#include <omp.h>

#include <cmath>
#include <cstdlib>

#include "app/runner/run/control_groups.hpp"
#include "blas/openblas.hpp"
#include "dem/step/kernel.hpp"
#include "tests/app/drills.hpp"

namespace arenite::tests {
namespace {

/// Its members factorise side by side: the grains' stiffness, a slab, and a body that yields.
const std::string factorising_sweep = R"(dimension = 2
  material = {shear_modulus = "30 GPa", poisson_ratio = 0.2, density = 2500}
  sweep.seeds = 2
  [[stage]]
  kind = "load"
  file = "$DATA/beads-2d-1000.data"
  [[stage]]
  kind = "relax"
  pressure = "10 MPa"
  [[stage]]
  kind = "moduli"
  [[stage]]
  kind = "continuum"
  shape = "box"
  size = [1, 2]
  cells = 16
  young_modulus = "100 MPa"
  poisson_ratio = 0.3
  friction_angle = "30 deg"
  dilatancy_angle = "20 deg"
  confining_pressure = "100 kPa"
  axial_strain = "0.3 %"
  steps = 4
)";

/// Its factor has blocks so large that OpenBLAS would share them among threads.
const std::string large_blocks_case = R"(dimension = 3
  material = {shear_modulus = "30 GPa", poisson_ratio = 0.2, density = 2500}
  stage = [{kind = "load", file = "$DATA/beads-3d-1000.data"}, {kind = "relax"}, {kind = "moduli"}]
)";

/// Debian's packages libopenblas0-NAME, installed or unpacked under ARENITE_TEST_BLAS.
std::vector<std::filesystem::path> openblas_builds() {
  const char* unpacked = std::getenv("ARENITE_TEST_BLAS");
  const std::filesystem::path root = unpacked != nullptr ? unpacked : "/";
  std::vector<std::filesystem::path> builds;
  for (const std::string name : {"pthread", "openmp", "serial"}) {
    const std::size_t before = builds.size();
    for (const auto& architecture : std::filesystem::directory_iterator(root / "usr/lib")) {
      const std::filesystem::path build = architecture.path() / ("openblas-" + name);
      std::error_code unreadable;
      if (std::filesystem::exists(build, unreadable)) builds.push_back(build);
    }
    BOOST_TEST_WARN(builds.size() > before, "skipped, as it is missing: libopenblas0-" << name);
  }
  return builds;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(machines)

BOOST_FIXTURE_TEST_CASE(control_groups_of_version_1_beside_2, Workspace) {
  BOOST_TEST(std::isinf(app::control_group_limits(path()).memory));
  write("proc/self/cgroup",
        "5:cpuset:/other\n4:memory:/slurm/job 7/step\n"
        "3:cpu,cpuacct:/slurm/job 7\n1:name=systemd:/other\n0::/user\n");
  write("proc/self/mountinfo",
        "30 1 0:1 / /cg/cpuset rw - cgroup cgroup rw,cpuset\n"
        "31 1 0:2 / /cg/my\\040memory rw shared:5 master:1 - cgroup cgroup rw,memory\n"
        "32 1 0:3 / /cg/cpu,cpuacct rw shared:6 - cgroup cgroup rw,cpu,cpuacct\n"
        "33 1 0:4 / /cg/unified rw - cgroup2 cgroup2 rw\n");
  write("cg/my memory/memory.limit_in_bytes", "9223372036854771712\n");
  write("cg/my memory/other/memory.limit_in_bytes", "1000\n");
  write("cg/my memory/slurm/job 7/memory.limit_in_bytes", "4000000000\n");
  write("cg/my memory/slurm/job 7/step/memory.limit_in_bytes", "8000000000\n");
  write("cg/cpu,cpuacct/slurm/job 7/cpu.cfs_quota_us", "-1\n");
  write("cg/cpu,cpuacct/slurm/job 7/cpu.cfs_period_us", "100000\n");
  BOOST_TEST(app::control_group_limits(path()).memory == 4e9);
  BOOST_TEST(std::isinf(app::control_group_limits(path()).cores));

  write("cg/cpu,cpuacct/slurm/cpu.cfs_quota_us", "125000\n");
  write("cg/cpu,cpuacct/slurm/cpu.cfs_period_us", "50000\n");
  write("cg/unified/user/memory.max", "3000000000\n");
  BOOST_TEST(app::control_group_limits(path()).cores == 2.5);
  BOOST_TEST(app::control_group_limits(path()).memory == 3e9);
}

BOOST_FIXTURE_TEST_CASE(a_container_sees_its_own_group_as_the_top, Workspace) {
  write("proc/self/cgroup", "4:memory:/docker/abc/inner\n");
  write("proc/self/mountinfo",
        "31 1 0:2 /docker/abc /sys/fs/cgroup/memory ro - cgroup cgroup rw,memory\n");
  write("sys/fs/cgroup/memory/memory.stat", "cache 12\nhierarchical_memory_limit 6000000000\n");
  BOOST_TEST(app::control_group_limits(path()).memory == 6e9);
  write("sys/fs/cgroup/memory/inner/memory.limit_in_bytes", "2000000000\n");
  BOOST_TEST(app::control_group_limits(path()).memory == 2e9);
}

BOOST_FIXTURE_TEST_CASE(control_groups_of_version_2, Workspace) {
  write("proc/self/cgroup", "0::/jobs/one\n");
  write("sys/fs/cgroup/jobs/cpu.max", "150000 100000\n");
  write("sys/fs/cgroup/jobs/memory.max", "max\n");
  write("sys/fs/cgroup/jobs/one/cpu.max", "max 100000\n");
  write("sys/fs/cgroup/jobs/one/memory.max", "5000000000\n");
  BOOST_TEST(app::control_group_limits(path()).cores == 1.5);
  BOOST_TEST(app::control_group_limits(path()).memory == 5e9);
}

BOOST_FIXTURE_TEST_CASE(tasks_that_are_not_joined_are_told_the_cure, Drill) {
  for (const Words& task : std::vector<Words>{
           {"SLURM_STEP_NUM_TASKS=2", "SLURM_PROCID=0"},
           {"SLURM_STEP_NUM_TASKS=2", "SLURM_PROCID=1", "SLURM_PTY_PORT=1"},
           {"PMI_SIZE=2", "PMI_RANK=0", "SLURM_STEP_NUM_TASKS=2"},
           {"PMI_SIZE=4", "PMI_RANK=3", "MPI_LOCALNRANKS=4", "SLURM_STEP_NUM_TASKS=1"},
           {"MV2_COMM_WORLD_SIZE=2"},
           {"ALPS_APP_PE=1"}}) {
    environment = task;
    expect_refusal(run_text(formula_case), {task[0], "not joined", "--mpi=pmix", "--alone"});
    BOOST_TEST(run_text(formula_case, {}, {"--alone"}).result("formula.y") == 10);
  }
}

BOOST_FIXTURE_TEST_CASE(a_single_task_of_a_batch_job_runs, Drill) {
  for (const Words& task :
       std::vector<Words>{{"SLURM_JOB_ID=7", "SLURM_NTASKS=8", "SLURM_NPROCS=8", "SLURM_PROCID=0"},
                          {"SLURM_ARRAY_TASK_ID=3", "SLURM_ARRAY_TASK_COUNT=5", "SLURM_PROCID=0"},
                          {"SLURM_NTASKS=8", "SLURM_STEP_NUM_TASKS=1", "SLURM_PROCID=0"},
                          {"SLURM_STEP_NUM_TASKS=4", "SLURM_PROCID=0", "SLURM_PTY_PORT=1"},
                          {"PMI_SIZE=1", "PMI_RANK=0", "SLURM_STEP_NUM_TASKS=2"}}) {
    environment = task;
    BOOST_TEST(run_text(formula_case).result("formula.y") == 10);
  }
}

BOOST_AUTO_TEST_CASE(blas_sees_one_thread_and_the_caller_gets_its_own_back) {
  const int before = omp_get_max_threads();
  omp_set_num_threads(3);
  {
    const blas::OneThread outer;
    const blas::OneThread inner;
    BOOST_TEST(omp_get_max_threads() == 1);
    int team = 0;
#pragma omp parallel num_threads(4) reduction(+ : team)
    ++team;
    BOOST_TEST(team == 1);
  }
  BOOST_TEST(omp_get_max_threads() == 3);
  BOOST_TEST(omp_get_max_active_levels() > 0);
  omp_set_num_threads(before);
}

BOOST_FIXTURE_TEST_CASE(each_build_of_openblas_gives_its_bits_on_any_threads, Workspace) {
  launcher = {"timeout", "-s", "KILL", "300"};
  for (const std::filesystem::path& build : openblas_builds()) {
    environment = {"LD_LIBRARY_PATH=" + build.string(), "OPENBLAS_NUM_THREADS=2"};
    for (const auto& [text, results] :
         {std::pair{large_blocks_case, "/results"}, {factorising_sweep, "/members"}}) {
      const Run one = run_text(text);
      const Run two = run_text(text, {}, {"--threads", "2"});
      BOOST_TEST_REQUIRE(two.status == 0, build << ": " << two.output);
      BOOST_TEST(two.text(results) == one.text(results), build);
    }
  }
}

BOOST_FIXTURE_TEST_CASE(the_instruction_set_alone_fixes_the_kernels_of_blas, Workspace) {
  const std::vector<std::string> sets = dem::instruction_sets();
  if (std::ranges::find(sets, "AVX2") == sets.end()) {
    BOOST_TEST_WARN(false, "skipped, as the processor has no AVX2");
    return;
  }
  // OPENBLAS_CORETYPE stands for the processor of a node.
  const auto results_on = [&](const std::string& processor) {
    environment = {"ARENITE_INSTRUCTION_SET=AVX2", "OPENBLAS_CORETYPE=" + processor};
    return run_text(large_blocks_case).text("/results/moduli");
  };
  BOOST_TEST(results_on("Haswell") == results_on("Nehalem"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
