#pragma once

// The processes that an MPI launcher started. Without a launcher there is one, and MPI stays idle.

#include <span>
#include <vector>

namespace arenite::dem {

/// Joins the other ranks for as long as it lives. On the first rank, its end dismisses them with
/// an empty message on channel 0. Throws std::invalid_argument, with the cure, if a launcher
/// started several tasks that MPI cannot join.
class Ranks {
 public:
  Ranks();
  Ranks(const Ranks&) = delete;
  Ranks& operator=(const Ranks&) = delete;
  ~Ranks();
};

int own_rank();
int rank_count();
/// Those that share this machine's memory and cores.
int ranks_on_machine();

inline constexpr int any_sender = -1;
inline constexpr int any_channel = -1;

struct Message {
  int sender = 0;
  int channel = 0;
  std::vector<double> numbers;
};

/// Any thread may send and receive, but no two may wait on one channel.
void send_message(int rank, int channel, std::span<const double> numbers);
/// Sleeps while it waits, where MPI's own calls would keep a core busy.
Message receive_message(int sender, int channel);

}  // namespace arenite::dem
