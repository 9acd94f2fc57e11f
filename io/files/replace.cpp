#include "io/files/replace.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <charconv>
#include <fstream>
#include <stdexcept>
#include <system_error>

namespace arenite::io {
namespace {

[[noreturn]] void throw_errno() {
  throw std::system_error(errno, std::generic_category());
}

/// Returns errno, or 0.
int flush_to_disk(const std::filesystem::path& path) {
  const int descriptor = ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return errno;
  const int error = ::fsync(descriptor) == 0 || errno == EINVAL ? 0 : errno;
  ::close(descriptor);
  return error;
}

}  // namespace

void replace_file(const std::filesystem::path& file,
                  const std::function<void(const std::filesystem::path&)>& write) {
  const auto folder = file.has_parent_path() ? file.parent_path() : ".";
  const auto temporary = folder / ("." + file.filename().string() + ".part");
  const auto fail = [&](const std::string& cause) {
    std::error_code ignored;
    std::filesystem::remove(temporary, ignored);
    throw std::runtime_error(fmt::format("cannot write {}: {}", file.string(), cause));
  };
  try {
    std::filesystem::create_directories(folder);
    std::filesystem::remove(temporary);
    write(temporary);
    if (const int error = flush_to_disk(temporary)) {
      throw std::system_error(error, std::generic_category());
    }
    std::filesystem::rename(temporary, file);
    // Some network file systems cannot flush a folder, and the file is whole either way.
    flush_to_disk(folder);
  } catch (const std::system_error& error) {
    fail(error.code().message());
  } catch (const std::exception& error) {
    fail(error.what());
  }
}

void write_text(const std::filesystem::path& file, std::string_view text) {
  replace_file(file, [&](const std::filesystem::path& temporary) {
    std::ofstream stream(temporary, std::ios::binary);
    stream.write(text.data(), static_cast<std::streamsize>(text.size()));
    stream.close();
    if (!stream) throw_errno();
  });
}

std::string escape_name(std::string_view name) {
  std::string escaped;
  for (const char letter : name) {
    const bool plain = (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z') ||
                       (letter >= '0' && letter <= '9') || letter == '_' || letter == '-' ||
                       (letter == '.' && !escaped.empty());
    escaped +=
        plain ? std::string(1, letter) : fmt::format("%{:02X}", static_cast<unsigned char>(letter));
  }
  // No file or link can have an empty name.
  return escaped.empty() ? "%" : escaped;
}

std::string unescape_name(std::string_view name) {
  std::string plain;
  for (std::size_t i = 0; i < name.size(); ++i) {
    if (name[i] != '%') {
      plain += name[i];
    } else if (i + 2 < name.size()) {
      unsigned code = 0;
      std::from_chars(name.data() + i + 1, name.data() + i + 3, code, 16);
      plain += static_cast<char>(code);
      i += 2;
    }
  }
  return plain;
}

}  // namespace arenite::io
