#include "dem/parallel/ranks.hpp"

#include <mpi.h>

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <stdexcept>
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

/// Open MPI's launcher sets the first of these, and Slurm's the second with one of the PMI names.
bool launched_with_others() {
  const auto several = [](const char* name) {
    const char* value = std::getenv(name);
    return value != nullptr && std::string_view(value) != "1";
  };
  if (std::getenv("OMPI_COMM_WORLD_SIZE") != nullptr) return several("OMPI_COMM_WORLD_SIZE");
  return several("PMI_SIZE") ||
         (several("SLURM_STEP_NUM_TASKS") && std::getenv("PMIX_RANK") != nullptr);
}

}  // namespace

Ranks::Ranks() {
  if (!launched_with_others()) return;
  int level = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_MULTIPLE, &level);
  if (level < MPI_THREAD_MULTIPLE) {
    MPI_Finalize();
    throw std::runtime_error("this MPI library cannot be called from several threads");
  }
  world.joined = true;
  MPI_Comm_rank(MPI_COMM_WORLD, &world.rank);
  MPI_Comm_size(MPI_COMM_WORLD, &world.size);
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
