// Preloaded into the program, this tells the number of each checkpoint as it comes into place. With
// ARENITE_KILLS set, it then kills the process at a stage's checkpoints 1, 2, 4, 8 and so on.

#include <fcntl.h>

#include <bit>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <cstring>

extern "C" int rename(const char* from, const char* to) noexcept {
  const int status = renameat(AT_FDCWD, from, AT_FDCWD, to);
  constexpr const char* stem = "/checkpoints/checkpoint-";
  const char* name = std::strstr(to, stem);
  if (status != 0 || name == nullptr) return status;
  const unsigned long number = std::strtoul(name + std::strlen(stem), nullptr, 10);
  std::fprintf(stderr, "[checkpoint %lu]\n", number);
  if (std::getenv("ARENITE_KILLS") != nullptr && std::has_single_bit(number)) std::raise(SIGKILL);
  return status;
}
