#include "dem/parallel/ranks.hpp"

#include <fmt/format.h>
#include <mpi.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdlib>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <thread>

namespace arenite::dem {
namespace {

struct World {
  bool joined = false;
  int rank = 0;
  int size = 1;
  int on_machine = 1;
} world;

bool is_set(const char* variable) {
  return std::getenv(variable) != nullptr;
}

/// The variable that shows that a launcher started other tasks beside this one, as NAME=VALUE.
std::optional<std::string> sign_of_other_tasks() {
  struct Sign {
    const char* variable;
    long most_if_alone;  ///< 1 for a count of tasks, 0 for a task's number
  };
  // The first that is set decides, so MPI's launchers come before the batch systems in whose jobs
  // they run. SLURM_NTASKS is no sign: it counts a job's places, also for a single command.
  static constexpr std::array<Sign, 10> signs{{{"OMPI_COMM_WORLD_SIZE", 1},
                                               {"MV2_COMM_WORLD_SIZE", 1},
                                               {"PMI_SIZE", 1},
                                               {"MPI_LOCALNRANKS", 1},
                                               {"FLUX_JOB_SIZE", 1},
                                               {"SLURM_STEP_NUM_TASKS", 1},
                                               {"SLURM_PROCID", 0},
                                               {"PMI_RANK", 0},
                                               {"PALS_RANKID", 0},
                                               {"ALPS_APP_PE", 0}}};
  for (const auto& [variable, most_if_alone] : signs) {
    const char* value = std::getenv(variable);
    if (value == nullptr) continue;
    if (std::strtol(value, nullptr, 10) <= most_if_alone) break;
    return fmt::format("{}={}", variable, value);
  }
  return std::nullopt;
}

/// Open MPI aborts, or makes each task a world of its own, under a launcher that it does not know.
bool mpi_knows_launcher() {
#ifdef OPEN_MPI
  return is_set("OMPI_COMM_WORLD_SIZE") || is_set("PMIX_RANK") || is_set("FLUX_JOB_SIZE");
#else
  return is_set("PMI_RANK") || is_set("PMIX_RANK");
#endif
}

/// A command typed into the shell of srun --pty is one task, whatever count the shell inherited.
/// A launcher started from that shell hands its mark on, but not its terminal.
bool is_shell_of_srun() {
  const char* task = std::getenv("SLURM_PROCID");
  if (!is_set("SLURM_PTY_PORT") || task == nullptr || std::string_view(task) != "0") return false;
  if (is_set("OMPI_COMM_WORLD_SIZE") || is_set("MPI_LOCALNRANKS")) return false;
  return !mpi_knows_launcher() || isatty(STDIN_FILENO) != 0;
}

[[noreturn]] void throw_not_joined(const std::string& sign) {
  throw std::invalid_argument(fmt::format(
      "a launcher started several tasks ({}), but they are not joined, so each would run the whole "
      "case in the same folder. Start them with srun --mpi=pmix, or with the mpirun of Open MPI "
      "(Debian: mpirun.openmpi), or start only one (-n 1)",
      sign));
}

}  // namespace

Ranks::Ranks() {
  const std::optional<std::string> sign = sign_of_other_tasks();
  if (!sign || is_shell_of_srun()) return;
  if (!mpi_knows_launcher()) throw_not_joined(*sign);
  int level = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_MULTIPLE, &level);
  if (level < MPI_THREAD_MULTIPLE) {
    MPI_Finalize();
    throw std::runtime_error("this MPI library cannot be called from several threads");
  }
  MPI_Comm_size(MPI_COMM_WORLD, &world.size);
  if (world.size == 1) {
    MPI_Finalize();
    throw_not_joined(*sign);
  }
  world.joined = true;
  MPI_Comm_rank(MPI_COMM_WORLD, &world.rank);
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  MPI_Comm_size(machine, &world.on_machine);
  MPI_Comm_free(&machine);
}

Ranks::~Ranks() {
  if (!world.joined) return;
  if (world.rank == 0) {
    for (int rank = 1; rank < world.size; ++rank) send_message(rank, 0, {});
  }
  MPI_Finalize();
  world = {};
}

int own_rank() {
  return world.rank;
}
int rank_count() {
  return world.size;
}
int ranks_on_machine() {
  return world.on_machine;
}

void send_message(int rank, int channel, std::span<const double> numbers) {
  MPI_Send(numbers.data(), static_cast<int>(numbers.size()), MPI_DOUBLE, rank, channel,
           MPI_COMM_WORLD);
}

Message receive_message(int sender, int channel) {
  MPI_Status status;
  MPI_Message waiting = MPI_MESSAGE_NULL;
  for (int pause = 10;; pause = std::min(pause + pause / 8, 2000)) {
    int arrived = 0;
    MPI_Improbe(sender == any_sender ? MPI_ANY_SOURCE : sender,
                channel == any_channel ? MPI_ANY_TAG : channel, MPI_COMM_WORLD, &arrived, &waiting,
                &status);
    if (arrived != 0) break;
    std::this_thread::sleep_for(std::chrono::microseconds(pause));
  }
  int count = 0;
  MPI_Get_count(&status, MPI_DOUBLE, &count);
  Message message{status.MPI_SOURCE, status.MPI_TAG, std::vector<double>(count)};
  MPI_Mrecv(message.numbers.data(), count, MPI_DOUBLE, &waiting, MPI_STATUS_IGNORE);
  return message;
}

}  // namespace arenite::dem
